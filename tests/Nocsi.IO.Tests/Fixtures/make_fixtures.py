"""Writes the same five blocks with NumPy, SciPy, h5py and Octave. Run it in this folder; Samples.cs has the formula."""

import subprocess
import tarfile
import tempfile
import zipfile
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import scipy.sparse

PLACE = np.arange(60).reshape(5, 3, 4)
BLOCKS = (PLACE - 30) + 1j * (7 * PLACE % 23 - 11)
BLOCK_LAST = BLOCKS.transpose(1, 2, 0)
IQ = np.stack([BLOCKS.real, BLOCKS.imag], axis=-1)
STACKED = BLOCKS.reshape(15, 4)

OCTAVE = r"""
save_header_format_string('# Created by Octave');
x = load('scipy_v5.mat').x;
note = "one\n# name: trap"; mixed = {1, 'abc', struct('q', [1i 2])}; sp = sparse([1 0]); many = struct('v', {1, 2});
rx.a = 'abc'; rx.b = 'a longer text'; rx.u = "\xc3\xa9t\xc3\xa9"; rx.m = ['ab'; 'cd']; rx.c = mixed; rx.on = true;
rx.deep.iq = single(x);
twice = @(t) t * sp; steps = 1:3; count = int16([1 2; 3 4]);
save -v7 octave_v7.mat note mixed sp many rx count
rx = rmfield(rx, 'm');
save -v6 octave_v6.mat note mixed sp many rx count
save -text octave_text.mat note mixed sp many twice steps rx count
save -hdf5 octave_hdf5.h5 x count
x = reshape(permute(x, [1 3 2]), 15, 4);
save -v4 octave_v4.mat x
save -text octave_matrix.txt x
csvwrite('octave.csv', x);
"""


def write_numpy():
    np.save("c64.npy", BLOCKS.astype("<c8"))
    np.save("c128_big_fortran.npy", np.asfortranarray(BLOCKS.astype(">c16")))
    np.save("records.npy", IQ.astype("<i2").view([("re", "<i2"), ("im", "<i2")])[..., 0])
    with open("version3.npy", "wb") as file:
        np.lib.format.write_array(file, BLOCKS, version=(3, 0))
    others = {"note": "text", "things": np.array([{}], dtype=object), "snr": 3.0, "day": np.datetime64("2020-01-01")}
    np.savez("stored.npz", received=BLOCKS.astype("c8"), sent=BLOCKS[:, 0], **others)
    np.savez_compressed("deflated_fortran.npz", x=np.asfortranarray(BLOCKS), pilots=BLOCKS[0, 0], **others)
    kinds = "i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 c8 c16".split()
    orders = {"little": "<", "big": ">"}
    np.savez("dtypes.npz", **{f"{kind}_{name}": np.array([0, 1, 100], dtype=mark + kind)
                              for kind in kinds for name, mark in orders.items()})
    zipfile.ZIP64_LIMIT = 16
    np.savez("zip64.npz", x=BLOCKS)
    np.savetxt("numpy.csv", STACKED, delimiter=",", header="a,b,c,d")
    np.savetxt("numpy_blanks.txt", STACKED, fmt="%.1f")


def write_scipy():
    others = {"note": "text", "sp": scipy.sparse.eye(2).tocsc(), "fs": 1e6}
    scipy.io.savemat("scipy_v5.mat", {**others, "x": BLOCK_LAST})
    struct = {"name": "a", "iq": BLOCK_LAST.astype("c8")}
    scipy.io.savemat("scipy_v7.mat", {**others, "rx": struct}, do_compression=True)
    scipy.io.savemat("scipy_v4.mat", {**others, "x": STACKED}, format="4")


def compound(values, **fields):
    packed = np.zeros(values.shape, dtype=list(fields.items()))
    for name in fields:
        packed[name] = values.imag if name in ("i", "imag") else values.real
    return packed


def write_hdf5():
    with h5py.File("h5py.h5", "w") as file:
        file["note"] = "text"
        file["broken"] = h5py.SoftLink("/nowhere")
        file["snr"] = 3.0
        file["rx/plain"] = BLOCKS.astype("c8")
        file["rx/big"] = BLOCKS.astype(">c16")
        file["rx/integers"] = compound(BLOCKS, real="i2", imag="i2")
        file["rx/swapped"] = compound(BLOCKS, imag="f4", real="f4")
        file["rx/iq"] = IQ.astype("i2")
        file["rx/iq_big"] = IQ.astype(">i2")
        file.create_dataset("rx/gzip", data=BLOCKS, chunks=(2, 2, 3), compression="gzip", shuffle=True, fletcher32=True)
        file.create_dataset("rx/lzf", data=BLOCKS, chunks=(3, 3, 4), compression="lzf")
    with h5py.File("h5py_latest.h5", "w", libver="latest") as file:
        file.create_dataset("x", data=BLOCKS, chunks=(1, 3, 4), maxshape=(None, 3, 4), compression="gzip")
    with h5py.File("h5py_szip.h5", "w") as file:
        file.create_dataset("x", data=np.zeros((5, 8, 8, 2), dtype="i2"), compression="szip")
    with h5py.File("h5py_marks.h5", "w") as file:
        packed = file.create_dataset("packed", data=np.arange(12, dtype="i2").reshape(3, 4), fillvalue=-32767)
        packed.attrs.update(scale_factor=0.5, add_offset=1, missing_value=[-1, -2], _Unsigned=np.bytes_("true"))
        file.create_dataset("pairs", (9, 3), "(4,2)f4", chunks=(2, 3), shuffle=True)[:4] = np.ones((4, 3, 4, 2))
    with h5py.File("v73.mat", "w", userblock_size=512) as file:
        file.create_group("rx").attrs["MATLAB_class"] = np.bytes_("struct")
        array = file.create_dataset("rx/iq", data=compound(BLOCK_LAST.T, real="f8", imag="f8"), compression="gzip")
        array.attrs["MATLAB_class"] = np.bytes_("double")
    with open("v73.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\x00\x02IM")


def write_hdf5_structures():
    """Each kind of chunk index, filter and group, for the tests that damage files."""
    for version in "earliest", "latest":
        with h5py.File(f"h5py_structures_{version}.h5", "w", libver=version) as file:
            for number, limit in enumerate([None, (None, 3, 4, 2), (None, None, 4, 2)]):
                file.create_dataset(f"index{number}", data=IQ.astype("i2"), chunks=(1, 1, 2, 2), maxshape=limit)
            file.create_dataset("scaled", data=IQ, chunks=IQ.shape, scaleoffset=1)
            file.create_dataset("lzf", data=BLOCKS, chunks=(3, 3, 4), compression="lzf", shuffle=True, fillvalue=1j)
            file["kind"] = np.dtype("c8")
            named = file.create_dataset("group/named", data=BLOCKS[0], dtype=file["kind"])
            for number in range(9):
                file[f"group/link{number}"] = h5py.SoftLink("named") if number % 2 else named
                file["group"].attrs[f"text{number}"] = "text"


def write_sigmf():
    def anonymous(entry):
        entry.uname = entry.gname = ""
        return entry

    with tempfile.TemporaryDirectory() as folder, tarfile.open("python.sigmf", "w", format=tarfile.PAX_FORMAT) as tar:
        BLOCKS.transpose(0, 2, 1).astype("c8").tofile(Path(folder, "rx.sigmf-data"))
        Path(folder, "rx.sigmf-meta").write_text('{"global": {"core:datatype": "cf32_le", "core:num_channels": 3}}')
        tar.add(folder, arcname="rx", filter=anonymous)


if __name__ == "__main__":
    write_numpy()
    write_scipy()
    write_hdf5()
    write_hdf5_structures()
    write_sigmf()
    subprocess.run(["octave", "--quiet", "--eval", OCTAVE], check=True)
