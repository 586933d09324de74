//go:build interop

package main

import (
	"encoding/csv"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/mclnn-go/mclnn/internal/testkit"
)

const slurmConfig = `ClusterName=test
SlurmctldHost=%[2]s(127.0.0.1)
SlurmctldPort=%[4]d
SlurmdPort=%[5]d
SlurmUser=%[3]s
SlurmdUser=%[3]s
AuthInfo=socket=%[1]s/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=%[1]s
SlurmdSpoolDir=%[1]s
SlurmctldPidFile=%[1]s/slurmctld.pid
SlurmdPidFile=%[1]s/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=3
NodeName=%[2]s NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=ALL Default=YES State=UP
`

func freePort() int {
	listener := testkit.Must(net.Listen("tcp", "127.0.0.1:0"))
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}

func await(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !done(); time.Sleep(200 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for ", what)
		}
	}
}

// startSlurm runs a one-node cluster of the test's own, on the loopback address.
func startSlurm(t *testing.T) {
	dir := testkit.Must(os.MkdirTemp("", "slurm")) // short, for the sockets' sake
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	host, _, _ := strings.Cut(testkit.Must(os.Hostname()), ".")
	testkit.Must(0, os.WriteFile(filepath.Join(dir, "slurm.conf"), fmt.Appendf(nil, slurmConfig, dir, host, testkit.Must(user.Current()).Username, freePort(), freePort()), 0o600))
	t.Setenv("SLURM_CONF", filepath.Join(dir, "slurm.conf"))
	shell(t, dir, "chmod 755 .; head -c 128 /dev/urandom > munge.key; chmod 600 munge.key")
	daemon := func(words ...string) {
		var log strings.Builder
		process := exec.Command(words[0], words[1:]...)
		process.Stderr, process.WaitDelay = &log, time.Second
		testkit.Must(0, process.Start())
		t.Cleanup(func() {
			_ = process.Process.Signal(syscall.SIGTERM)
			if _ = process.Wait(); t.Failed() {
				t.Log(words[0], log.String())
			}
		})
	}
	daemon("munged", "--foreground", "--socket="+dir+"/munge.socket", "--key-file="+dir+"/munge.key", "--pid-file="+dir+"/munge.pid", "--seed-file="+dir+"/munge.seed")
	await(t, "munge", func() bool { return exec.Command("munge", "-n", "--socket="+dir+"/munge.socket").Run() == nil })
	daemon("slurmctld", "-D")
	daemon("slurmd", "-D")
	await(t, "the node", func() bool {
		state, _ := exec.Command("sinfo", "-h", "-o", "%t").Output()
		return string(state) == "idle\n"
	})
}

func TestInteropSweepThroughSlurmEqualsALocalOne(t *testing.T) {
	startSlurm(t)
	dir, cluster := t.TempDir(), `Ann's "big" $sweep`
	const sweep = `mclnn sweep gravity --set 'sweep.seed=[1, 2]' --set 'sweep.mclnn.lr=[0.001, 1e6]' --set mclnn.optimizer=adam --set mclnn.epochs=4000 --set mclnn.engine=fused --set baseline.enabled=false `
	shell(t, dir, sweep+`--out local || [ $? = 1 ]`)
	submitted := strings.Fields(shell(t, dir, sweep+`--out "$1" --slurm --jobs 2 --sbatch=--time=5 --checkpoint-every 100ms`, cluster))

	if refusal := shell(t, dir, `! `+sweep+`--out "$1" --slurm --resume 2>&1`, cluster); !strings.Contains(refusal, "still queued") {
		t.Errorf("a second submission gives %q", refusal)
	}

	// The first cell is requeued in mid-training, and must go on from its checkpoint.
	exists := func(name string) bool {
		_, err := os.Stat(filepath.Join(dir, cluster, name))
		return err == nil
	}
	await(t, "a checkpoint", func() bool { return exists("cell-0001/checkpoint.bin") })
	task := strings.TrimSuffix(submitted[slices.Index(submitted, "jobs")+1], ",") + "_0"
	shell(t, dir, `scontrol requeue "$1"`, task)
	// Slurm holds a requeued job for two minutes. A few seconds must stay, or the
	// node takes the new start for the one that it has just killed.
	await(t, "the requeue", func() bool { return shell(t, dir, `squeue -h -o %T -j "$1"`, task) == "PENDING\n" })
	shell(t, dir, `scontrol update jobid="$1" StartTime=now+5`, task)
	await(t, "the queue to empty", func() bool { return shell(t, dir, "squeue -h") == "" })
	if log := testkit.ReadFile(t, dir, cluster, "slurm", task+".log"); !strings.Contains(log, "REQUEUE") {
		t.Errorf("the cell was not requeued:\n%s", log)
	}

	losses := func(out string) (all []string) {
		for _, row := range testkit.Must(csv.NewReader(strings.NewReader(testkit.ReadFile(t, dir, out, "results.csv"))).ReadAll()) {
			all = append(all, row[:5]...)
		}
		return all
	}
	if got, want := losses(cluster), losses("local"); !slices.Equal(got, want) || !slices.Contains(got, "ok") || !slices.Contains(got, "failed") || !exists("report.html") {
		t.Errorf("Slurm gave\n%q, the local sweep\n%q", got, want)
	}
}
