"""Check the README's two commands on the latest commit, in a clean Debian with only Python and git."""

import os
import re
import shlex
import shutil
import ssl
import subprocess
from pathlib import Path

from clean_root import HOME, Root, clean_root, options
from screen import MAIN_WINDOW, TOOLS, ending, virtual_screen
from smoke import require

ROOT = Path(__file__).resolve().parent.parent
CLONE = f"{HOME}/trophica"


def first_commands(readme: str) -> list[list[str]]:
    block = re.findall(r"```sh\n(python3 .*?)```", readme, re.DOTALL)[0]
    return [shlex.split(line, comments=True) for line in block.splitlines()]


def _lend_certificates(root: Root) -> None:
    """pip must trust what this machine trusts, in case its packages come through a proxy."""
    if certificates := os.environ.get("PIP_CERT") or ssl.get_default_verify_paths().cafile:
        shutil.copyfile(certificates, root.path("/etc/lent-certificates.pem"))
        root.environment["PIP_CERT"] = "/etc/lent-certificates.pem"


def main() -> None:
    work = options(__doc__, "git", *TOOLS).parse_args().work
    with clean_root(work) as root:
        root.install("python3", "git")
        _lend_certificates(root)
        bundle = ["git", "-C", str(ROOT), "bundle", "create", "-q", str(root.path("/tmp/commit")), "HEAD"]
        subprocess.run(bundle, check=True)
        root.run("git", "clone", "/tmp/commit", CLONE, user=True)
        start, test = first_commands(root.path(f"{CLONE}/README.md").read_text("utf-8"))

        status, said = root.attempt(*start, user=True, folder=CLONE)
        require(status and "sudo apt-get install" in said, "an ordinary user is told what to install")
        with (
            virtual_screen(work / "screenshots") as screen,
            ending(root.start(*start, folder=CLONE, env=screen.environment)) as window,
        ):
            screen.wait("the window", lambda: window.poll() is not None or screen.shows(MAIN_WINDOW), 1800)
            require(window.poll() is None, f"`{shlex.join(start)}` sets itself up and opens the window")
            screen.press("space")
            screen.photograph("readme")
            screen.press("ctrl+q")
            require(window.wait(120) == 0, "it quits with status 0")
        require(root.start(*test, folder=CLONE).wait() == 0, f"`{shlex.join(test)}` passes")


if __name__ == "__main__":
    main()
