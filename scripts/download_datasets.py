"""Download each dataset that is not at hand, so that no test has to skip or to download."""

import netkit as nk

for name in nk.datasets.catalogue().query("not local").index:
    print(f"Downloading {name}", flush=True)
    nk.datasets.load(name)
