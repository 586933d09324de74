package folder

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"

	"github.com/rogpeppe/go-internal/robustio"

	"github.com/mclnn-go/mclnn/graph/train"
	"github.com/mclnn-go/mclnn/internal/fault"
)

// A checkpoint file is a line with its version, a gob of the Checkpoint, and the
// SHA-256 of both.
const (
	checkpointMagic   = "mclnn-checkpoint "
	checkpointHeader  = checkpointMagic + "%d\n"
	checkpointVersion = 3
)

// A Checkpoint is the state of every stage of training that a run has begun. A
// resumed run goes through its stages again, and the finished ones take no time.
type Checkpoint struct {
	Data    string // a digest of the data files, if any
	Initial string // a digest of the models that training began from
	Stages  map[string]*train.State
}

// SaveCheckpoint replaces the checkpoint, atomically.
func (f *Folder) SaveCheckpoint(c *Checkpoint) error {
	return f.Write(CheckpointFile, func(file io.Writer) error {
		digest := sha256.New()
		w := io.MultiWriter(file, digest)
		if _, err := fmt.Fprintf(w, checkpointHeader, checkpointVersion); err != nil {
			return err
		}
		if err := gob.NewEncoder(w).Encode(c); err != nil {
			return err
		}
		_, err := file.Write(digest.Sum(nil))
		return err
	})
}

// LoadCheckpoint returns the checkpoint, which is empty if there is none.
func (f *Folder) LoadCheckpoint() (*Checkpoint, error) { return ReadCheckpoint(f.Path) }

// ReadCheckpoint is LoadCheckpoint for a folder that need not be open.
func ReadCheckpoint(dir string) (*Checkpoint, error) {
	path := filepath.Join(dir, CheckpointFile)
	c := &Checkpoint{Stages: map[string]*train.State{}}
	content, err := robustio.ReadFile(path) // on Windows it fails while another process replaces the file
	if errors.Is(err, fs.ErrNotExist) {
		return c, nil
	} else if err != nil {
		return nil, err
	}
	end := max(len(content)-sha256.Size, 0)
	body, digest := bytes.NewReader(content[:end]), sha256.Sum256(content[:end])
	var version int
	_, err = fmt.Fscanf(body, checkpointHeader, &version)
	if version > checkpointVersion {
		return nil, fault.Input("%s has format version %d, newer than this program's %d: update mclnn",
			path, version, checkpointVersion)
	}
	if err != nil || !bytes.Equal(digest[:], content[end:]) || c.decode(body, version) != nil {
		return nil, fault.Input("the checkpoint %s is damaged: "+
			"restore it from a copy, or delete it to train from the start", path)
	}
	return c, nil
}

func (c *Checkpoint) decode(body io.Reader, version int) (err error) {
	if version == 1 {
		err = c.decodeV1(body)
	} else {
		err = gob.NewDecoder(body).Decode(c)
	}
	for _, stage := range c.Stages {
		if err == nil && version <= 2 {
			err = migrateV2(stage)
		}
	}
	return err
}
