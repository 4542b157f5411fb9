import subprocess
import sys


def test_a_launched_module_gets_its_arguments_its_exit_status_and_a_working_collector(tmp_path):
    probe = "import gc, sys\nprint(__name__, sys.argv[1:], gc.isenabled(), gc.get_freeze_count() > 10_000)\nsys.exit(7)"
    (tmp_path / "probe.py").write_text(probe)
    command = [sys.executable, "-m", "cityplanner.launch", "probe", "solves", "two words"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (7, "__main__ ['solves', 'two words'] True True\n"), done.stderr
