package folder

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/mclnn-go/mclnn/internal/atomicfile"
	"github.com/mclnn-go/mclnn/internal/fault"
)

const (
	lockFile   = ".lock"
	recipeLock = ".lock-"
	lender     = ".lender-"
	// RecipeLocks matches the files that AwaitRecipe leaves.
	RecipeLocks = recipeLock + "????????????????"
	// Lenders matches the files that name the cell which trained by a recipe.
	Lenders = lender + "????????????????"
)

func newLock(path string) *flock.Flock {
	// NFS grants an exclusive lock only on a file that is open for writing.
	return flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

func tryLock(dir string) (*flock.Flock, error) {
	lock := newLock(filepath.Join(dir, lockFile))
	locked, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("cannot lock %s: %w", dir, err)
	}
	if !locked {
		return nil, fault.Input("%s is in use by another mclnn process: "+
			"wait for it to end, or choose another folder with --out", dir)
	}
	return lock, nil
}

// checkLock refuses a folder that a process has open.
func checkLock(dir string) error {
	if !Has(dir, lockFile) {
		return nil
	}
	lock, err := tryLock(dir)
	if err != nil {
		return err
	}
	return lock.Close()
}

// checkIdle refuses a folder if a process works in one of its parts, as a cell on a cluster does.
func checkIdle(dir string) error {
	names, err := listed(dir)
	if err != nil {
		return err
	}
	for _, name := range append(partsAmong(names), replacement) {
		part := filepath.Join(dir, name)
		if err := checkLock(part); err != nil {
			return err
		}
		if Has(dir, name) {
			if err := checkIdle(part); err != nil {
				return err
			}
		}
	}
	return nil
}

// AwaitRecipe locks a recipe in the sweep in dir, so that only one cell at a time trains by it. It
// waits for any other cell that holds the lock.
func AwaitRecipe(ctx context.Context, dir, recipe string) (release func(), err error) {
	lock := newLock(filepath.Join(dir, recipeLock+recipe))
	if _, err := lock.TryLockContext(ctx, 50*time.Millisecond); err != nil {
		return nil, fmt.Errorf("waiting for another cell's baseline: %w", err)
	}
	return func() { _ = lock.Close() }, nil
}

// Lender returns the cell of the sweep in dir that last set out to train by a recipe, or "".
func Lender(dir, recipe string) string {
	cell, _ := os.ReadFile(filepath.Join(dir, lender+recipe)) // the first cell finds none
	if !cellName.Match(cell) {
		return ""
	}
	return string(cell)
}

// SetLender is for the cell that holds a recipe's lock.
func SetLender(dir, recipe, cell string) error {
	return atomicfile.WriteBytes(filepath.Join(dir, lender+recipe), []byte(cell))
}
