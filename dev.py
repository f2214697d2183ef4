"""Set irkit up in .venv and run it there. Needs only Python 3.11 or later.

python3 dev.py demo     make a sample campaign, run it and print the results
python3 dev.py test     run the tests; further arguments go to pytest
python3 dev.py COMMAND  run any other command of irkit, such as view or run
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = str(ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def succeeds(*command: str) -> bool:
    return subprocess.call(command, cwd=ROOT) == 0


def install(*extras: str) -> None:
    """Install the checkout with `extras`, unless that was done since its requirements changed."""
    wanted = f".[{','.join(extras)}]" if extras else "."
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + wanted.encode())
    stamp = ENVIRONMENT / f"installed-{digest.hexdigest()[:12]}"
    if stamp.exists():
        return
    print(f"Installing irkit into {ENVIRONMENT} ...", flush=True)
    if not Path(PYTHON).exists():
        try:
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        except (subprocess.CalledProcessError, SystemExit):
            shutil.rmtree(ENVIRONMENT, ignore_errors=True)
            sys.exit("This Python cannot make an environment. On Debian, install python3-venv.")
    pip = (PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    uv = (PYTHON, "-m", "uv", "pip", "install", "--quiet", "--compile-bytecode", "--python", PYTHON)
    # uv is several times faster, but only pip knows of an index in pip's own settings.
    if not (succeeds(*pip, "uv") and succeeds(*uv, "-e", wanted)) and not succeeds(
        *pip, "-e", wanted
    ):
        sys.exit("The installation failed, for the reason above.")
    stamp.touch()


def test(arguments: list[str]) -> int:
    """Run pytest; the napari tests too where there is a screen, or Xvfb to stand in for one."""
    has_screen = sys.platform != "linux" or "DISPLAY" in os.environ
    xvfb = [] if has_screen else ["xvfb-run", "-a", "-s", "-screen 0 1600x1000x24"]
    if xvfb and not shutil.which(xvfb[0]):
        install("dev", "distributed")
        xvfb, arguments = [], ["-p", "no:pytest-qt", *arguments]
    else:
        install("dev", "distributed", "napari")
    pytest = [PYTHON, "-m", "pytest", "-n", "auto", "--dist", "loadgroup"]
    # pytest's workers fill every core, and BLAS threads would only wait for each other.
    threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    return subprocess.call([*xvfb, *pytest, *arguments], cwd=ROOT, env=threads | dict(os.environ))


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script is what older versions meet first
        sys.exit("irkit needs Python 3.11 or later.")
    if not arguments:
        sys.exit(__doc__)
    if arguments[0] == "test":
        return test(arguments[1:])
    install(*(["napari"] if arguments[0] == "view" else []))
    return subprocess.call([PYTHON, "-m", "irkit", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
