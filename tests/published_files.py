"""Other people's files that the tests read. Run as a script, it downloads those that are missing.

They are the datasets, and networks as other programs have saved them.
"""

from netkit.datasets.entries import ENTRIES, Entry

# By name: the repository, commit and folder on GitHub, and the file's SHA-256.
_FORMATS = {
    "Freeman_EIES_networks_32actors.dl": (
        "socnetv/app/39db829f33691112077c1f006889c8154561287d/src/data",
        "fddfbba0585d30f7ed1b61bad3799912cb6bb5981153cbf60ff9b3aa70b74f7f",
    ),
    "Campnet.paj": (
        "socnetv/app/39db829f33691112077c1f006889c8154561287d/src/data",
        "f1d87ca928fece007b48549edf0f194c2c96b3f7cc3c61b3e12ab8607ae15156",
    ),
    "Les Miserables.gexf": (
        "gephi/gephi-lite/36b6566375a7fa8ef927af07c0e8ebd0b9fd3112/packages/gephi-lite/public/samples",
        "da01062f726a47fe12bcb872d4efd81b20961705c9b7845540390ed7165795f9",
    ),
    "airlines.graphml": (
        "gephi/gephi-lite/36b6566375a7fa8ef927af07c0e8ebd0b9fd3112/packages/gephi-lite/public/samples",
        "609ff4bfa0b6652cb2c2f3928fe7d10c94ca6881cf628f5ea4f8ce266be0692b",
    ),
    "s50_d1.net": (
        "stocnet/rsiena/3310ce5c884aabac0d88578e7cee67a51edd2e84/tests",
        "e1b2bb37b9ad82a165d4dfb0b52b759d4208373b3c0baead673dfb72cf9a25aa",
    ),
    "student-reported-friends.xlsx": (
        "sbkellogg/eci-589/ae46f0ef40f411a89c4d944ee833a1526148f6ac/unit-1/data",
        "0a69e8e107b54807ff5ad2543ec3fb48aecbd89ffd3d74848c6cb17fbb3d408d",
    ),
    "football.gml": (
        "aletundo/fluidc-and-fluidcplus/32e75c14ec8b57bf4a9312dd39adb620a05481bf",
        "1e271fa2e2ed184078273077fddc48299f0b263923394e4e2c06c4bbc4ea73cc",
    ),
}
FORMATS = {
    name: Entry("formats", "", "", "", "", folder, {name: checksum})
    for name, (folder, checksum) in _FORMATS.items()
}


def find(name):
    """Return the path of "dataset/file" or "formats/file", or None if it is not at hand."""
    datasets = next(iter(FORMATS.values())).local_folder().parent
    # The files of other programs may also lie beside the folder of datasets.
    return next((path for path in (datasets / name, datasets.parent / name) if path.exists()), None)


def download_missing(entries):
    for entry in entries:
        if not all(find(f"{entry.name}/{name}") for name in entry.files):
            entry.fetch()


if __name__ == "__main__":
    download_missing([*ENTRIES.values(), *FORMATS.values()])
