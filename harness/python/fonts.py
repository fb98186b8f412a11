"""Has matplotlib write its list of fonts, which it would otherwise make again in every case.

This is run once, outside the sandbox, with the folder of the packages as its argument. The list has
only matplotlib's own fonts, since a case can read no others.
"""

import glob
import importlib
import os
import sys

sys.path.append(sys.argv[1])
matplotlib = importlib.import_module("matplotlib")
fonts = importlib.import_module("matplotlib.font_manager")
own_folder = matplotlib.get_data_path()
manager = fonts.fontManager
manager.ttflist = [font for font in manager.ttflist if font.fname.startswith(own_folder)]
manager.afmlist = [font for font in manager.afmlist if font.fname.startswith(own_folder)]
for path in glob.glob(os.path.join(glob.escape(matplotlib.get_cachedir()), "fontlist-*.json")):
    fonts.json_dump(manager, path)
