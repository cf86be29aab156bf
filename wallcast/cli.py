"""The `wallcast` command."""

import gc
import os
import sys

# Django's own commands that open the database. Ours prepare it themselves.
DJANGO_DATABASE_COMMANDS = {
    "axes_reset",
    "changepassword",
    "clearsessions",
    "createsuperuser",
    "dumpdata",
    "shell",
}
DJANGO_SCHEMA_COMMANDS = {"makemigrations", "migrate", "showmigrations"}

USAGE = """\
Wallcast plans risk-based inspection of plant piping.

  wallcast serve [--demo]            run the site
  wallcast load PLANT FILE           load a line list, readings or inspections
  wallcast withdraw PLANT FILE       take back a load
  wallcast review PLANT              list doubtful readings and names
  wallcast assess PLANT              work out risk and due dates
  wallcast plan PLANT [--out FILE]   list or export the inspection plan
  wallcast report PLANT --out F.pdf  print the assessment
  wallcast export PLANT --out F.zip  write a whole plant to one file
  wallcast import FILE.zip           make a plant from that file
  wallcast replay PLANT              recompute an assessment, and compare
  wallcast calc KIND FILE.json       run one calculation, with no database
  wallcast forecast FILE             forecast walls from readings, with no database
  wallcast emar FILE                 find a wall from a resonance spectrum
  wallcast pod signal|hitmiss FILE   fit a probability of detection
  wallcast pod lfem|library|grid     simulate fixed LFEM sensors, or size a UT grid
  wallcast eddy cracks|fibres FILE   analyse an eddy-current scan
  wallcast backup|restore FILE       copy or put back the whole installation
  wallcast token USER                print a new API token
  wallcast changepassword USER       set a password
  wallcast createsuperuser           add a user

Add --help to a command for its options. `wallcast help` lists Django's commands too."""


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "wallcast.settings"
    # The arrays are many and small, so threads inside NumPy would only get in each other's way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import django
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import OperationalError

    from core import __version__
    from core.commands import EXIT_FAILED, EXIT_REFUSED
    from core.database import prepare_database, prepare_home, refuse_newer_database
    from core.errors import Refused
    from core.keepalive import watch_connections

    command = sys.argv[1] if len(sys.argv) > 1 else "--help"
    try:
        if command in {"--help", "-h"}:
            print(USAGE, flush=True)
            return
        if command in {"--version", "version"}:
            print(__version__)
            return
        # What is imported stays for good, so searching it for garbage only slows the start.
        gc.disable()
        django.setup()
        gc.freeze()
        gc.enable()
        watch_connections()
        if command in DJANGO_DATABASE_COMMANDS:
            prepare_database()
        elif command == "migrate" and not {"--help", "-h"} & set(sys.argv):
            refuse_newer_database()
        elif command in DJANGO_SCHEMA_COMMANDS:
            prepare_home()
        execute_from_command_line(["wallcast", *sys.argv[1:]])
    except (Refused, ImproperlyConfigured) as refusal:
        print(refusal, file=sys.stderr)
        sys.exit(EXIT_REFUSED)
    except OperationalError as error:
        print(f"The database cannot be used: {error}", file=sys.stderr)
        sys.exit(EXIT_FAILED)
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except KeyboardInterrupt:
        sys.exit(130)
