using System.Numerics;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

/// <summary>Files with the rarer parts of HDF5. What h5py reads from them is the right answer.</summary>
public sealed class Hdf5VarietyTests : IDisposable
{
    private const string Prelude = """
        import h5py, numpy as np, zlib
        from h5py import h5t, h5s, h5d, h5p
        rng = np.random.default_rng(1)
        def typed(f, name, kind, values, setup=None):
            plist = h5p.create(h5p.DATASET_CREATE)
            if setup: setup(plist)
            h5py.Dataset(h5d.create(f.id, name.encode(), kind, h5s.create_simple(values.shape), plist))[...] = values
        def nbit(plist):
            plist.set_chunk((7,)); plist.set_filter(5)
        def integer(base, precision, offset=0, size=None):
            kind = base.copy(); kind.set_precision(precision); kind.set_offset(offset)
            if size: kind.set_size(size)
            return kind
        def floating(base, exponent, mantissa):
            kind = base.copy(); bits = 1 + exponent + mantissa
            kind.set_fields(bits - 1, mantissa, exponent, 0, mantissa); kind.set_ebias(2 ** (exponent - 1) - 1)
            kind.set_precision(bits); kind.set_size((bits + 7) // 8)
            return kind

        """;

    private const string Answers = """

        answers = {}
        def visit(group, prefix):
            for name, item in group.items():
                if isinstance(item, h5py.Group):
                    visit(item, prefix + name + '.')
                elif isinstance(item, h5py.Dataset) and item.id.get_type().get_class() == h5t.COMPOUND:
                    values = np.zeros(item.shape, [('r', 'f8'), ('i', 'f8')])
                    item.id.read(h5s.ALL, h5s.ALL, values)
                    answers[prefix + name] = values['r'] + 1j * values['i']
                elif isinstance(item, h5py.Dataset):
                    answers[prefix + name] = np.zeros(item.shape)
                    item.id.read(h5s.ALL, h5s.ALL, answers[prefix + name])
        f.close()
        visit(h5py.File('x.h5'), '')
        np.savez('answers.npz', **answers)
        """;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Numbers_of_any_width_read_as_in_h5py() => Compare("""
        f = h5py.File('x.h5', 'w')
        for n, (base, bits, offset, size) in enumerate([
                (h5t.STD_I16LE, 12, 0, None), (h5t.STD_I16BE, 12, 4, None), (h5t.STD_U16LE, 10, 3, None),
                (h5t.STD_I8LE, 4, 2, None), (h5t.STD_I32LE, 24, 0, 3), (h5t.STD_I32BE, 18, 7, None), (h5t.STD_I64LE, 40, 0, 5)]):
            kind = integer(base, bits, offset, size)
            values = rng.integers(-2 ** (bits - 1), 2 ** (bits - 1), 30)
            typed(f, f'whole{n}', kind, values) if size is None else h5d.create(
                f.id, f'whole{n}'.encode(), kind, h5s.create_simple((30,))).write(h5s.ALL, h5s.ALL, values)
            if size is None: typed(f, f'packed{n}', kind, values, nbit)
        pair = h5t.create(h5t.COMPOUND, 6)
        pair.insert(b'i', 0, integer(h5t.STD_I16LE, 14)); pair.insert(b'r', 4, integer(h5t.STD_I16BE, 14, 2))
        values = rng.integers(-8000, 8000, 60).astype('i2').view([('r', 'i2'), ('i', 'i2')])
        typed(f, 'pair', pair, values); typed(f, 'packedpair', pair, values, nbit)
        typed(f, 'full', h5t.STD_I16LE, np.arange(30), nbit)
        values = np.append(rng.normal(size=30) * 10.0 ** rng.integers(-3, 2, 30), [0, np.inf, -np.inf])
        for n, kind in enumerate([floating(h5t.IEEE_F32LE, 8, 7), floating(h5t.IEEE_F32BE, 8, 7), floating(h5t.IEEE_F32LE, 5, 2),
                                  floating(h5t.IEEE_F32LE, 7, 16), floating(h5t.IEEE_F64LE, 10, 37)]):
            h5d.create(f.id, f'float{n}'.encode(), kind, h5s.create_simple(values.shape)).write(h5s.ALL, h5s.ALL, values)
        f['half'] = values.astype('f2'); f['flags'] = (values > 0).astype('i1')
        """);

    [Fact]
    public void Scaled_chunks_read_as_in_h5py() => Compare("""
        f = h5py.File('x.h5', 'w')
        for kind in ['i1', '<i2', '>i2', 'u2', 'i4', '>i8']:
            values = np.concatenate([rng.integers(3, 90, 14), [7] * 7, [9] * 7, [np.iinfo(kind).min, np.iinfo(kind).max]])
            for bits in [0, 7, 8 * np.dtype(kind).itemsize]:
                f.create_dataset(f'{kind}_{bits}', data=values.astype(kind), chunks=(7,), scaleoffset=bits, fillvalue=7)
        for kind in ['f4', '>f4', 'f8']:
            values = np.append(rng.normal(size=28), [0, 1e30]).astype(kind)
            f.create_dataset(kind, data=values, chunks=(7,), scaleoffset=3, compression='gzip', shuffle=True)
        """);

    [Theory]
    [InlineData("earliest")]
    [InlineData("latest")]
    public void Every_kind_of_storage_and_link_reads_as_in_h5py(string version) => Compare($$"""
        with h5py.File('other.h5', 'w') as other: other['deep/x'] = rng.normal(size=5)
        f = h5py.File('x.h5', 'w', libver='{{version}}', userblock_size=65536)
        values = rng.integers(0, 999, (6, 10)).astype('i2')
        skipping = f.create_dataset('skipping', data=values, chunks=(2, 10), shuffle=True, compression='gzip')
        skipping.id.write_direct_chunk((2, 0), zlib.compress(values[:2].tobytes()), filter_mask=1)
        skipping.id.write_direct_chunk((4, 0), values[:2].tobytes(), filter_mask=3)
        for n, limit in enumerate([None, (None, 3), (5000, None), (None, None)]):
            f.create_dataset(f'sparse{n}', (5000, 3), 'f4', chunks=(1, 2), maxshape=limit, fillvalue=7)[4000:4100] = 1
            f.create_dataset(f'dense{n}', data=rng.normal(size=(3000, 3)), chunks=(1, 2), maxshape=limit, fletcher32=n % 2 == 1)
        f.create_dataset('paged', (140000,), 'i1', chunks=(1,), maxshape=(None,))[[5, 133000, 139999]] = 3
        f.create_dataset('unwritten', (4, 3), 'f4', fillvalue=2)
        f.create_dataset('one_chunk', data=values, chunks=values.shape, compression='gzip')
        typed(f, 'compact', h5t.STD_I16LE, values, lambda plist: plist.set_layout(h5d.COMPACT))
        typed(f, 'early', h5t.STD_I16LE, values, lambda p: (p.set_chunk((4, 4)), p.set_alloc_time(h5d.ALLOC_TIME_EARLY)))
        f['kind'] = np.dtype('c8'); f.create_dataset('named', data=values * 1j, dtype=f['kind'])
        crowd = f.create_group('crowd', track_order=True)
        for n in range(700): crowd[f'{"long name " * 90}{n}'] = [n, 1]
        for n in range(30): crowd.attrs[f'a{n}'] = np.arange(n * 100)
        f['soft'] = h5py.SoftLink('/named'); f['g/near'] = h5py.SoftLink('x'); f['g/x'] = values
        f['outside'] = h5py.ExternalLink('other.h5', '/deep')
        """);

    [Theory]
    [InlineData("layout5.h5")]
    [InlineData("layout5-sibling.h5")]
    public void The_layout_of_version_5_is_read(string name)
    {
        using ArrayFile file = ArrayFile.Open(TestPaths.Shared($"faults/{name}"));
        StoredArray array = file.Get("received");

        Assert.Empty(file.PassedOver);
        Assert.Equal([20, 4, 6, 2], array.Shape);
        Assert.All(array.Values().Index(), value => Assert.Equal(Math.Sin(value.Index * value.Index), value.Item.Real, 1e-6));
    }

    [Fact]
    public void The_complex_type_of_version_2_is_read()
    {
        // The h5py at hand is older, so its compound of r and i is described anew: class 11, and then the type of a part.
        byte[] bytes = File.ReadAllBytes(Fixture("v73.mat"));
        int members = bytes.AsSpan().IndexOf("real\0\0\0\0"u8);
        byte[] type = [0x5b, 1, 0, 0, 16, 0, 0, 0, .. bytes.AsSpan(members + 40, 20)];
        type.CopyTo(bytes, members - 8);
        using ArrayFile file = ArrayFile.Open(folder.Write("x.mat", bytes));

        Assert.Equal(Expected, file.ReadBlocks(null, null, null, null));
    }

    [Fact]
    public void One_unreadable_dataset_is_reported_and_hides_no_other()
    {
        byte[] bytes = File.ReadAllBytes(Fixture("h5py.h5"));
        int chunkShape = bytes.AsSpan().IndexOf((byte[])[2, 0, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0, 16, 0, 0, 0]);
        bytes[chunkShape - 11] = 9;
        using ArrayFile file = ArrayFile.Open(folder.Write("x.h5", bytes));

        Assert.Equal(Expected, file.ReadBlocks("rx.plain", null, null, null));
        Refused(() => file.ChooseSamples("rx.gzip"), "layout has version 9");
        Assert.Single(file.Notes, note => note.Contains("'rx.gzip'", StringComparison.Ordinal));
    }

    [Fact]
    public void An_empty_array_from_Octave_is_not_its_shape()
    {
        OtherTools.Octave(folder, "pilots = zeros(0, 3); s.c = complex(zeros(2, 0, 4)); s.x = [1i 2]; save -hdf5 x.h5 pilots s");
        using ArrayFile file = ArrayFile.Open(folder.File("x.h5"));

        Assert.Equal([Complex.ImaginaryOne, 2], Assert.Single(file.Arrays).Values());
        Assert.Equal([new("pilots", "empty"), new("s.c", "empty")], file.PassedOver);
    }

    private void Compare(string script)
    {
        OtherTools.Python(folder, Prelude + script + Answers);
        using ArrayFile file = ArrayFile.Open(folder.File("x.h5")), answers = ArrayFile.Open(folder.File("answers.npz"));

        Assert.Empty(file.PassedOver);
        Assert.Equal(answers.Arrays.Select(array => array.Name).Order(), file.Arrays.Select(array => array.Name).Order());
        Assert.All(
            answers.Arrays, answer => Assert.True(answer.Values().SequenceEqual(file.Get(answer.Name).Values()), answer.Name));
    }
}
