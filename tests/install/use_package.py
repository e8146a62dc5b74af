"""Maps a site in the current folder with the installed package, and checks that all of it lies under argv[1]."""
import sys
from pathlib import Path

import numpy as np
import shadowline

prefix = Path(sys.argv[1]).resolve()
work = shadowline.run(shadowline.simulate(output="site"), "out", cell=0.04, radius=5)
assert np.isfinite(work.dem.height).mean() > 0.8
assert (work.path / "report/index.html").stat().st_size > 0
assert 1.4 < shadowline.plan(work, (1.6, 0), (2.6, -1)).length < 3

loaded = {line.split(maxsplit=5)[-1] for line in Path("/proc/self/maps").read_text().splitlines()
          if "libshadowline" in line or "shadowline/_native" in line}
assert len(loaded) == 2 and all(Path(file).is_relative_to(prefix) for file in loaded), loaded
for name in ("__init__.py", "_native.pyi", "py.typed"):
    assert Path(shadowline.__file__).with_name(name).resolve(strict=True).is_relative_to(prefix)
print(f"The package in {prefix} works.")
