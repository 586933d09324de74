package folder

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"

	"github.com/mclnn-go/mclnn/internal/fault"
)

const (
	lockFile   = ".lock"
	recipeLock = ".lock-"
	// RecipeLocks matches the files that AwaitRecipe leaves.
	RecipeLocks = recipeLock + "????????????????"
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

// checkIdle refuses a folder if a process works in one of its parts, as a cell on a cluster does.
func checkIdle(dir string) error {
	names, err := listed(dir)
	if err != nil {
		return err
	}
	for _, name := range append(partsAmong(names), replacement) {
		part := filepath.Join(dir, name)
		if Has(part, lockFile) {
			lock, err := tryLock(part)
			if err != nil {
				return err
			}
			_ = lock.Close()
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
