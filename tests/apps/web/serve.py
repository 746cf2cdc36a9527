"""`fishsim app`, which also answers each line on standard input with the number of marshes in its memory."""

import gc
import sys
import threading

from apps.cli import main
from apps.web import configs, lake, river
from lake_abm import LakeModel
from marsh_abm import MarshModel


def answer():
    for _ in sys.stdin:
        gc.collect()
        print(sum(type(thing) is MarshModel for thing in gc.get_objects()), flush=True)


if __name__ == "__main__":
    lake.YEARS, river.YEARS = 40, 5
    configs.STARTS["lake"] = LakeModel.quick.values
    threading.Thread(target=answer, daemon=True).start()
    main(["app", "--no-browser", "--tabs", "6", "--port", sys.argv[1]])
