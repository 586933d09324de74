package folder

import (
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

// NFS refuses an exclusive lock on a file that is open only for reading.
func TestTheLockFileIsOpenForWriting(t *testing.T) {
	f := testkit.Must(Open(testkit.Must(filepath.EvalSymlinks(t.TempDir())), Fresh))
	defer f.Close()
	for _, link := range testkit.Must(filepath.Glob("/proc/self/fd/*")) {
		if target, _ := os.Readlink(link); target == f.File(lockFile) {
			info := testkit.ReadFile(t, "/proc/self/fdinfo", filepath.Base(link))
			flags := testkit.Must(strconv.ParseInt(regexp.MustCompile(`flags:\s*(\d+)`).FindStringSubmatch(info)[1], 8, 64))
			if int(flags)&os.O_RDWR == 0 {
				t.Errorf("the lock file is open with the flags %o", flags)
			}
			return
		}
	}
	t.Error("the lock file is not open")
}
