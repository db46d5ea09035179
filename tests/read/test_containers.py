"""Archives, folders of folders, wildcards, and files that are samples of one family."""

import bz2
import gzip
import io
import lzma
import tarfile
import tempfile
import tracemalloc
import warnings
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cases import GENE_SCORES, GENES, SPECIES_TREE, as_biopython
from mulrf_plugin import InputError, InputWarning, _core, mulrf_assess, mulrf_score, mulrf_supertree
from mulrf_plugin._read.sources import archives, compression

LINES = GENES.splitlines()
MEMBERS = {f"trees/g{n}.nwk": line.encode() for n, line in reversed(list(enumerate(LINES)))}


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(members, compress=bytes):
    buffer = io.BytesIO()
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    return compress(buffer.getvalue())


PACKED = {
    "bz2": bz2.compress(GENES.encode()),
    "xz": lzma.compress(GENES.encode()),
    "zip": zipped(MEMBERS),
    "zip of gzip": zipped({name: gzip.compress(tree) for name, tree in MEMBERS.items()}),
    "tar": tarred(MEMBERS),
    "tar.gz": tarred(MEMBERS, gzip.compress),
    "tar.bz2": tarred(MEMBERS, bz2.compress),
    "tar.xz": tarred(MEMBERS, lzma.compress),
}


@pytest.mark.parametrize("kind", PACKED)
def test_packed_trees_are_read_in_place(kind, write, tmp_path):
    path = write("download", PACKED[kind])
    assert mulrf_assess(SPECIES_TREE, path).gene_scores == GENE_SCORES
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("kind", PACKED)
def test_a_download_cut_short_is_refused(kind, write):
    cut = 2048 if kind == "tar" else len(PACKED[kind]) * 2 // 3
    with pytest.raises(InputError, match=r"download.*(damaged|cannot be read)"):
        mulrf_supertree(write("download", PACKED[kind][:cut]))


@pytest.mark.parametrize("pack", [zipped, tarred])
def test_members_are_named_in_messages_and_tables(pack, write):
    strays = {"README": b"Our trees", "__MACOSX/._g1.nwk": b"\0\5", "../out.nwk": LINES[0].encode()}
    with pytest.warns(InputWarning, match="passed over 3 entries"):
        result = mulrf_assess(SPECIES_TREE, write("all", pack(MEMBERS | strays)))
    assert len(result.genes) == 4 and result.genes[-1].source.endswith("all/trees/g3.nwk")
    with pytest.raises(InputError, match=r"all/bad\.nwk, tree 1.*unbalanced"):
        mulrf_supertree(write("all", pack(MEMBERS | {"bad.nwk": b"((a,b),c;"})))
    with pytest.raises(InputError, match="no file in this archive holds a tree"):
        mulrf_supertree(write("all", pack({"README": b"Our trees"})))


@pytest.mark.parametrize(
    "pack",
    [bz2.compress, lzma.compress, lambda text: zipped({"a": text[:6000], "b": text[6000:]})],
)
def test_the_size_limit_holds_for_what_is_unpacked(pack, monkeypatch):
    monkeypatch.setattr(_core, "MAX_BYTES", 10_000)
    with pytest.raises(InputError, match="over the limit"):
        mulrf_supertree(pack(b"((a,b),c,d);" * 1000))


@pytest.mark.parametrize("kind", ["zip", "tar.gz"])
def test_the_limit_on_members(kind, monkeypatch):
    monkeypatch.setattr(archives, "MOST_MEMBERS", 3)
    with pytest.raises(InputError, match="over 3 members"):
        mulrf_supertree(PACKED[kind])


FOLDERS = st.lists(
    st.sampled_from(["run", "fam1", "fam2", "trees", ".old", "Species_Tree"]), max_size=3
)
PATHS = st.tuples(FOLDERS, st.sampled_from(["a.nwk", "b.nwk", "a-b.nwk", ".c.nwk", "notes"]))
CONTENTS = st.sampled_from([*(line.encode() for line in LINES), b"no tree", b""])


def what_is_read(path):
    """The trees and what is passed over, by their places within; or what is wrong."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            genes = mulrf_assess(SPECIES_TREE, path).genes
        except InputError as error:
            return str(error).rpartition("; ")[2]
    passed = [str(w.message).partition(": ")[2] for w in caught if "passed over" in str(w.message)]
    return [(Path(gene.source).relative_to(path), *gene[1:]) for gene in genes], passed


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize("kind", ["tar", "tar with dots", "zip", "zip with backslashes"])
@given(st.lists(st.tuples(PATHS, CONTENTS), min_size=1, max_size=8))
def test_an_archive_gives_what_its_unpacked_folder_gives(kind, members):
    with tempfile.TemporaryDirectory() as scratch:
        folder, packed = Path(scratch, "unpacked"), Path(scratch, "packed")
        with (tarfile.open if "tar" in kind else zipfile.ZipFile)(packed, "w") as archive:
            for (parents, name), content in members:
                file = folder.joinpath(*parents, name)
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_bytes(content)
                if "tar" in kind:
                    archive.add(file, "./" * ("dots" in kind) + "/".join([*parents, name]))
                else:
                    joint = "\\" if "backslashes" in kind else "/"
                    archive.writestr(joint.join([*parents, name]), content)
        assert what_is_read(packed) == what_is_read(folder)


def test_links_in_a_tar_file_are_what_they_lead_to():
    buffer = io.BytesIO(tarred(MEMBERS))
    with tarfile.open(fileobj=buffer, mode="a") as archive:
        for kind, name, target in [
            (tarfile.LNKTYPE, "g0.nwk", "trees/g0.nwk"),
            (tarfile.SYMTYPE, "h.nwk", "g2.nwk"),
            (tarfile.SYMTYPE, "loop", "loop"),
        ]:
            link = tarfile.TarInfo(f"trees/{name}")
            link.type, link.linkname = kind, target
            archive.addfile(link)
    assert mulrf_assess(SPECIES_TREE, buffer.getvalue()).gene_scores == [*GENE_SCORES, 2]


COMPRESSORS = [gzip.compress, bz2.compress, lzma.compress]


@pytest.mark.parametrize("padding", [0, 4, 512])
@pytest.mark.parametrize("compress", COMPRESSORS)
def test_every_stream_is_read(compress, padding):
    def in_streams(*parts):
        return b"".join(compress(part) + bytes(padding) for part in parts)

    whole = tarred(MEMBERS)
    for content in (in_streams(b"", *map(str.encode, LINES)), in_streams(whole[:700], whole[700:])):
        assert mulrf_assess(SPECIES_TREE, content).gene_scores == GENE_SCORES


@pytest.mark.parametrize(
    "damage", [lambda s: b"x" + s[1:], lambda s: s[:-5], lambda s: s[:20] + b"\xff\0" + s[22:]]
)
@pytest.mark.parametrize("compress", COMPRESSORS)
def test_a_damaged_later_stream_is_refused(compress, damage):
    stream = compress(GENES.encode())
    with pytest.raises(InputError, match=r"damaged|cannot be read"):
        mulrf_supertree(stream + damage(stream))


def test_xz_that_states_too_great_a_size_is_not_unpacked(monkeypatch):
    monkeypatch.setattr(_core, "MAX_BYTES", 10_000)
    monkeypatch.setattr(compression, "_chunks", lambda *_: pytest.fail("unpacked"))
    with pytest.raises(InputError, match="over the limit"):
        mulrf_supertree((lzma.compress(b"((a,b),c,d);" * 500) + bytes(8)) * 2)


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_large_contents_are_measured_first_and_then_read_whole(compress, monkeypatch):
    monkeypatch.setattr(compression, "_TRUSTED_BYTES", 1000)
    monkeypatch.setattr(compression, "_OUTPUT_CHUNK", 100)
    monkeypatch.setattr(compression, "_INPUT_CHUNK", 7)
    text = GENES.encode() * 300
    assert compression.decompress(compress(text) * 2, "x", 2 * len(text)) == text * 2


def test_a_subfolder_for_each_family(write, tmp_path):
    for number, line in enumerate(LINES):
        write(f"family{number}/tree.nwk", line)
        write(f"family{number}/alignment.fa", ">a\nACGT")
    assert mulrf_assess(SPECIES_TREE, tmp_path).gene_scores == GENE_SCORES
    write("family1/start.nwk", LINES[1])
    with pytest.warns(InputWarning, match=r"same gene.*\*[/\\]tree\.nwk") as caught:
        mulrf_supertree(tmp_path)
    pattern = next(str(w.message) for w in caught if "same gene" in str(w.message)).split("'")[-2]
    assert len(mulrf_supertree(pattern).genes) == len(LINES)


def test_wildcards_that_the_shell_left(write, mulrf, tmp_path):
    for number, line in enumerate(LINES):
        write(f"g{number}.tre", line)
    assert mulrf("infer", tmp_path / "g*.tre")[1] == mulrf_supertree(GENES).newick() + "\n"
    assert "is an input" in mulrf("infer", tmp_path / "g?.tre", "-o", tmp_path / "g1.tre")[2]
    assert mulrf("infer", tmp_path / "h*.tre")[0] == 2
    assert len(mulrf_supertree(write("g[1].tre", GENES)).genes) == 4


def mrbayes(*trees, name="gen.{}"):
    body = "".join(f"tree {name.format(n)} = [&U] {tree}\n" for n, tree in enumerate(trees))
    return f"#NEXUS\nbegin trees;\n{body}end;\n"


def test_the_files_of_one_gene_are_told_of(write, tmp_path):
    for gene in ("adh", "rbcL"):
        write(f"{gene}.nex.run1.t", mrbayes(*LINES))
        consensus = write(f"{gene}.nex.con.tre", mrbayes(*[LINES[0]] * 2, name="con_50_majrule"))
    with pytest.warns(InputWarning, match=r"same gene.*\*\.con\.tre"):
        mulrf_supertree(tmp_path)
    assert len(mulrf_supertree(consensus).genes) == 1
    with pytest.warns(InputWarning, match="add family_per_file=True"):
        mulrf_supertree(tmp_path / "*.t")


AB, AC = "((a,b),(c,d));\n", "((a,c),(b,d));\n"


@pytest.mark.parametrize("load", [str, as_biopython])
def test_a_file_is_one_family_however_many_trees_it_has(load):
    files = [load(AC * 50), load(AB * 2), load(AB * 3 + AC)]
    assert mulrf_score(AB, files) == 102
    assert mulrf_score(AB, files, family_per_file=True) == pytest.approx(2.5)
    assert mulrf_score(AB, files, family_per_file=True, weights=[3, 1, 2]) == pytest.approx(7)
    assert mulrf_score(AB, mulrf_supertree(files, family_per_file=True).newick()) == 0


def test_written_weights_divide_a_files_weight():
    assert mulrf_score(AB, [f"[&W 3]{AB}[&W 1]{AC}", AB], family_per_file=True) == 0.5


def test_samples_do_not_add_certainty():
    genes = [AB] * 6 + [AC] * 3
    options = {"preset": "accurate", "bootstrap": 200}
    (once,) = mulrf_supertree(genes, **options).branches
    samples = [tree * 40 for tree in genes]
    (sampled,) = mulrf_supertree(samples, family_per_file=True, **options).branches
    assert sampled.posterior == pytest.approx(once.posterior, abs=1e-3) and once.posterior < 0.95
    assert sampled.bootstrap == once.bootstrap < 95
    assert mulrf_supertree(samples, **options).branches[0].bootstrap == 100


def _tar_of_kind(kind):
    """tarfile writes neither of these, so its headers are edited."""
    data = bytearray(tarred({"backup": b""} | MEMBERS if kind == "labelled" else MEMBERS))
    data[156:157], data[257:265] = b"V" if kind == "labelled" else b"0", bytes(8)
    data[148:156] = b" " * 8
    data[148:155] = b"%06o\0" % sum(data[:512])
    return bytes(data)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["zip of ../", "tar of ../", "oldest tar", "labelled"])
def test_archives_of_older_programs_and_of_parent_folders(write, kind):
    above = {f"../../{name}": content for name, content in MEMBERS.items()}
    packed = {"zip of ../": zipped(above), "tar of ../": tarred(above)}.get(kind)
    path = write("trees", packed or _tar_of_kind(kind))
    assert mulrf_assess(SPECIES_TREE, path).gene_scores == GENE_SCORES


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_zip_is_not_unpacked_beyond_the_size_that_it_states(write, monkeypatch, method):
    def packed(content, stated):
        with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
            archive.writestr("genes.nwk", content)
            archive.filelist[0].file_size = stated
        return write("genes.zip", buffer.getvalue())

    assert mulrf_assess(SPECIES_TREE, packed(GENES, len(GENES))).gene_scores == GENE_SCORES
    with pytest.raises(InputError, match="size or the checksum"):
        mulrf_supertree(packed(GENES, len(GENES) + 1))
    monkeypatch.setattr(compression, "_OUTPUT_CHUNK", 1 << 16)
    lying = packed(b" " * 30_000_000, 1000)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="larger than it states"):
            mulrf_supertree(lying)
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()
