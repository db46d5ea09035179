"""Fuzzes the XML and archive readers with atheris: any change to a file gives trees or an InputError.

The first byte chooses a sound file, and the rest say where to change it and how, since random bytes
are hardly ever XML or an archive.
"""

import bz2
import gzip
import io
import lzma
import sys
import tarfile
import warnings
import zipfile
from contextlib import suppress

import atheris

with atheris.instrument_imports(include=["mulrf_plugin", "tarfile", "zipfile"]):
    import mulrf_plugin._read.sources.archives
    import mulrf_plugin._read.sources.xml_trees

TREE = b"((a:1,b:1)90:1,(c:1,a:1)80:2);"
LEAF = "<clade><name>{0}</name><taxonomy><code>{0}</code><id>1</id></taxonomy></clade>"
PHYLOXML = (
    '<phyloxml><phylogeny rooted="true"><name>n</name><clade><clade branch_length="1">'
    f'<confidence type="bootstrap">90</confidence>{LEAF.format("a")}{LEAF.format("b")}</clade>'
    f"{LEAF.format('c')}</clade></phylogeny></phyloxml>"
)


def sound_files() -> list[bytes]:
    zipped, tarred = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(zipped, "w") as archive:
        for method in (
            zipfile.ZIP_STORED,
            zipfile.ZIP_DEFLATED,
            zipfile.ZIP_BZIP2,
            zipfile.ZIP_LZMA,
        ):
            archive.writestr(f"a/g{method}.nwk", TREE, method)
    with tarfile.open(fileobj=tarred, mode="w") as tar:
        member = tarfile.TarInfo("a/g.nwk")
        member.size = len(TREE)
        tar.addfile(member, io.BytesIO(TREE))
    nexml = mulrf_plugin.read_trees(TREE).as_string("nexml")
    streams = [(pack(TREE) + bytes(4)) * 2 for pack in (bz2.compress, lzma.compress, gzip.compress)]
    packed = [zipped.getvalue(), tarred.getvalue()[:2048], *streams]
    return [PHYLOXML.encode(), nexml.encode(), *packed]


FILES = sound_files()


def read(data: bytes) -> None:
    choices = atheris.FuzzedDataProvider(data)
    content = bytearray(choices.PickValueInList(FILES))
    while choices.remaining_bytes():
        at = choices.ConsumeIntInRange(0, len(content))
        end = at + choices.ConsumeIntInRange(0, 40)
        content[at:end] = choices.ConsumeBytes(choices.ConsumeIntInRange(0, 40))
    with suppress(mulrf_plugin.InputError):
        mulrf_plugin.mulrf_supertree(bytes(content), preset="accurate", threads=1)


warnings.simplefilter("ignore", mulrf_plugin.InputWarning)
atheris.Setup(sys.argv, read)
atheris.Fuzz()
