//go:build amd64 || arm64

package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"unsafe"

	"golang.org/x/sys/unix"
)

// The system calls by which arbpkg changes files. What a kill leaves depends
// only on which of them it came before, so they are counted in place of time.
var (
	renameCalls = []uint64{unix.SYS_RENAMEAT, unix.SYS_RENAMEAT2}
	changeCalls = append([]uint64{unix.SYS_MKDIRAT, unix.SYS_UNLINKAT, unix.SYS_SYMLINKAT, unix.SYS_FSYNC, unix.SYS_WRITE}, renameCalls...)
)

// signalAt runs a command and signals it as it enters the nth of the given calls.
// It returns how many it saw, and how the command ended.
func (s *site) signalAt(line string, calls []uint64, n int, signal syscall.Signal) (seen int, status unix.WaitStatus) {
	runtime.LockOSThread() // a tracer is a thread
	defer runtime.UnlockOSThread()
	cmd := s.command(line)
	cmd.SysProcAttr = &syscall.SysProcAttr{Ptrace: true, Setpgid: true}
	if err := cmd.Start(); errors.Is(err, syscall.EPERM) || errors.Is(err, syscall.ENOSYS) {
		s.t.Skip("processes cannot be traced here:", err)
	} else {
		s.must(err)
	}
	defer cmd.Process.Release()
	pid := cmd.Process.Pid
	for first := true; ; first = false {
		thread, err := unix.Wait4(-pid, &status, unix.WALL, nil)
		s.must(err)
		if !status.Stopped() {
			if thread == pid {
				return seen, status
			}
			continue
		}
		if first {
			s.must(unix.PtraceSetOptions(pid, unix.PTRACE_O_TRACESYSGOOD|unix.PTRACE_O_TRACECLONE|unix.PTRACE_O_EXITKILL))
		}
		passOn := 0
		switch stop := status.StopSignal(); stop {
		case unix.SIGTRAP | 0x80:
			if call, entering := enteredCall(thread); entering && slices.Contains(calls, call) {
				if seen++; seen == n {
					s.must(unix.Kill(pid, signal))
				}
			}
		case unix.SIGTRAP, unix.SIGSTOP: // the tracing's own
		default:
			passOn = int(stop)
		}
		unix.PtraceSyscall(thread, passOn) // it may be dead by now
	}
}

func enteredCall(thread int) (number uint64, entering bool) {
	var info [32]byte // the start of struct ptrace_syscall_info
	unix.Syscall6(unix.SYS_PTRACE, unix.PTRACE_GET_SYSCALL_INFO, uintptr(thread), uintptr(len(info)), uintptr(unsafe.Pointer(&info)), 0, 0)
	return binary.NativeEndian.Uint64(info[24:]), info[0] == unix.PTRACE_SYSCALL_INFO_ENTRY
}

// TestKilled ends each command before its last renames, which change the project, and at seeded random points.
func TestKilled(t *testing.T) {
	t.Parallel()
	built := newSite(t, nil)
	built.run("build")
	for _, c := range []struct {
		line    string
		prepare func(*site)
	}{
		{"build", func(s *site) { s.edit(); s.must(os.RemoveAll(s.path("cache/v1/trees"))) }},
		{"add classic", func(*site) {}},
		{"update", func(*site) {}},
		{"vendor", func(s *site) { s.run("vendor"); s.run("add classic") }},
	} {
		t.Run(strings.Fields(c.line)[0], func(t *testing.T) {
			t.Parallel()
			start := built.copy(t)
			c.prepare(start)
			before, undisturbed := start.project(), start.copy(t)
			changes, _ := undisturbed.signalAt(c.line, changeCalls, 0, 0)
			renames, _ := start.copy(t).signalAt(c.line, renameCalls, 0, 0)
			after := undisturbed.project()
			if renames < 2 {
				t.Fatalf("saw %d renames", renames)
			}
			try := func(calls []uint64, n int, signal syscall.Signal) {
				t.Run(fmt.Sprint(signal, " at ", n), func(t *testing.T) {
					s := start.copy(t)
					_, status := s.signalAt(c.line, calls, n, signal)
					s.wantWhole(before, after)
					switch {
					case status.ExitStatus() == exitSuccess:
						s.wantProject(after)
					case status.ExitStatus() == exitInterrupted:
						s.wantProject(before)
					case status.Signal() != unix.SIGKILL:
						t.Fatalf("ended with the status %#x", status)
					}
					if c.line == "vendor" { // the old copies must not be lost
						s.run("tree --frozen")
						if _, ok := s.project()["vendor/lab-1.2.0/src/kv.al"]; !ok {
							t.Fatal("the vendor folder is gone")
						}
					}
					s.run(c.line)
					s.wantProject(after)
				})
			}
			try(renameCalls, renames-1, unix.SIGKILL)
			try(renameCalls, renames, unix.SIGKILL)
			random := rand.New(rand.NewPCG(1, uint64(len(c.line))))
			for _, signal := range slices.Repeat([]syscall.Signal{unix.SIGKILL, unix.SIGINT, unix.SIGKILL, unix.SIGTERM}, 2) {
				try(changeCalls, 1+random.IntN(changes), signal)
			}
		})
	}
}
