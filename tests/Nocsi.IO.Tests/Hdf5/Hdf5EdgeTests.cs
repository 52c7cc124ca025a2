using System.Numerics;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

/// <summary>HDF5 and NetCDF files whose stored numbers are not, or not all of, the values that were meant.</summary>
public sealed class Hdf5EdgeTests(Hdf5EdgeTests.Files files) : IClassFixture<Hdf5EdgeTests.Files>
{
    private static readonly Complex[] Counting = [.. Enumerable.Range(0, 120).Select(value => new Complex(value, 0))];

    [Fact]
    public void A_link_in_a_linked_file_starts_from_that_files_folder()
    {
        using ArrayFile file = files.Open("nested.h5");
        Assert.Equal(Counting, file.Get("iq").Values());
    }

    [Theory]
    [InlineData("scaled", 0.25, -3)]
    [InlineData("shifted", 1, 0.5)]
    [InlineData("unsigned", 2, 0)]
    [InlineData("unsigned_scaled", 200, 1)]
    [InlineData("signed", 1, -60)]
    [InlineData("zero_fill", 1, 0)]
    public void Packed_numbers_are_unpacked(string name, double step, double first)
    {
        using ArrayFile file = files.Open("packed.nc");
        Assert.Equal(Counting.Select(count => first + step * count), file.Get(name).Values());
    }

    [Theory]
    [InlineData("float", "NetCDF's fill value")]
    [InlineData("short", "NetCDF's fill value, -32767")]
    [InlineData("stated", "its _FillValue, -9999")]
    [InlineData("listed", "its missing_value, 1.00000002e+20")]
    [InlineData("unsigned", "its _FillValue, 255")]
    public void A_gap_is_refused_with_its_place(string name, string cause)
    {
        using ArrayFile file = files.Open("gaps.nc");
        Refused(() => file.Get(name).Values(), cause, "[3, 0, 0]");
    }

    [Fact]
    public void A_clipped_sample_is_no_gap()
    {
        using ArrayFile file = files.Open("gaps.nc");
        Assert.Equal([-32767, -32767, .. Counting[2..]], file.Get("clipped").Values());
    }

    [Theory]
    [InlineData("earliest")]
    [InlineData("latest")]
    public void The_axes_of_an_array_type_follow_those_of_the_dataset(string version)
    {
        using ArrayFile file = files.Open($"arrays-{version}.h5");

        Assert.Equal(["nested", "pairs", "shuffled"], file.Arrays.Select(array => array.Name));
        Assert.All(file.Arrays, array => Assert.Equal([5, 3, 4, 2], array.Shape));
        Assert.All(file.Arrays, array => Assert.Equal(Counting, array.Values()));
    }

    [Fact]
    public void Bit_fields_are_read()
    {
        using ArrayFile file = files.Open("others.h5");
        Assert.Equal([1, 0, 0, 1], file.Get("empty").Values());
    }

    [Fact]
    public void What_was_passed_over_and_could_be_meant_is_named()
    {
        using ArrayFile file = files.Open("others.h5");
        string note = Assert.Single(file.Notes);

        Assert.All(["'pilots' is text", "'wide' is of an HDF5 type", "'custom' is a user-defined link"],
            part => Assert.Contains(part, note, StringComparison.Ordinal));
        Assert.DoesNotContain("comment", note, StringComparison.Ordinal);
        Assert.Equal("iq", file.ChooseSamples().Name);
        Refused(() => file.Choose("pilots"), "'pilots', but it is text");
    }

    [Theory]
    [InlineData("virtual.h5", null)]
    [InlineData("virtual-iq.h5", "block,antenna,slot,iq")]
    public void A_part_does_not_stand_in_for_its_virtual_dataset(string name, string? axes)
    {
        using ArrayFile file = files.Open(name);

        Refused(() => file.ReadBlocks(axes: axes), "'whole'", "virtual dataset", $"{name}:part");
        Assert.Equal(60, file.ReadBlocks("part", axes, null, null).Length);
    }

    [Theory]
    [InlineData("earliest")]
    [InlineData("latest")]
    public void A_preallocated_dataset_says_how_much_was_written(string version)
    {
        using ArrayFile file = files.Open($"preallocated-{version}.h5");

        Refused(() => file.ChooseSamples("growing"), "1000000000 x 3 x 4", "only up to 40 x 3 x 4");
        Refused(() => file.ChooseSamples("last_axis"), "only up to 3 x 4 x 70");
        Refused(() => file.ChooseSamples("never"), "never written");
        Assert.Contains("'small' is preallocated as 100 x 3 x 4, and its chunks were written only up to 40 x", file.Notes[0]);
        Assert.DoesNotContain(file.Notes, note => note.Contains("damaged", StringComparison.Ordinal) || note.Contains("'whole'"));
    }

    /// <summary>Python takes a second to start, so it writes all the files at once.</summary>
    public sealed class Files : IDisposable
    {
        private const string Script = """
            import h5py, numpy as np, os
            from h5py import h5t, h5s, h5d
            n = np.arange(120).reshape(5, 6, 4)
            os.makedirs('day/deep')
            for path, value in [('nested.h5', h5py.ExternalLink('day/index.h5', '/iq')), ('rx.h5', -n), ('day/rx.h5', -n),
                                ('day/index.h5', h5py.ExternalLink('deep/index.h5', '/iq')),
                                ('day/deep/index.h5', h5py.ExternalLink('rx.h5', '/iq')), ('day/deep/rx.h5', n)]:
                with h5py.File(path, 'w') as f: f['iq'] = value
            def add(name, values, kind, fill=None, **marks):
                f.create_dataset(name, data=values.astype(kind), fillvalue=fill, track_order=True).attrs.update(marks)
            with h5py.File('packed.nc', 'w') as f:
                add('scaled', n, '>i2', scale_factor=[0.25], add_offset=np.float32(-3), **{f'a{k}': k for k in range(20)})
                add('shifted', n, 'f4', add_offset=0.5, scale_factor='none')
                add('unsigned', 2 * n, 'i1', _Unsigned='true')
                add('unsigned_scaled', 400 * n, 'i2', _Unsigned=np.bytes_('True'), scale_factor=0.5, add_offset=1)
                add('signed', n - 60, 'u1', _Unsigned='false')
                add('zero_fill', n, 'i2', _FillValue=np.int16(0))
            with h5py.File('gaps.nc', 'w') as f:
                add('float', np.where(n >= 72, 9.969209968386869e36, n), 'f4', 9.969209968386869e36)
                add('short', np.where(n >= 72, -32767, n), 'i2', -32767)
                add('clipped', np.where(n < 2, -32767, n), 'i2', -32767)
                add('stated', np.where(n == 72, -9999, n), 'i2', _FillValue=np.int16(-9999), scale_factor=0.1)
                add('listed', np.where(n == 72, 1e20, n), 'f4', missing_value=[-1, 1e20])
                add('unsigned', np.where(n == 72, -1, n), 'i1', _FillValue=np.int8(-1), _Unsigned='true')
            for version in ['earliest', 'latest']:
                with h5py.File(f'arrays-{version}.h5', 'w', libver=version) as f:
                    f.create_dataset('pairs', (5, 3, 4), '(2,)f4')[...] = n.reshape(5, 3, 4, 2)
                    f.create_dataset('shuffled', (5,), '(3,4,2)>i2', chunks=(2,), shuffle=True)[...] = n.reshape(5, 3, 4, 2)
                    kind = h5t.array_create(h5t.array_create(h5t.IEEE_F64LE, (2,)), (4,))
                    h5d.create(f.id, b'nested', kind, h5s.create_simple((5, 3))).write(h5s.ALL, h5s.ALL, 1.0 * n, kind)
                with h5py.File(f'preallocated-{version}.h5', 'w', libver=version) as f:
                    f.create_dataset('growing', (10 ** 9, 3, 4), 'c8', chunks=(8, 3, 2), maxshape=(None, 3, 4))[:40] = 1
                    f.create_dataset('last_axis', (3, 4, 10 ** 9), 'c8', chunks=(1, 4, 10), maxshape=(None,) * 3)[..., :70] = 1
                    f.create_dataset('never', (10 ** 9, 3, 4), 'c8')
                    f.create_dataset('small', (100, 3, 4), 'c8', chunks=(1, 3, 4))[:40] = 1
                    f.create_dataset('whole', (101, 3, 4), 'c8', chunks=(8, 3, 4))[:] = 1
            for path, part in [('virtual.h5', 1j * np.ones((5, 3, 4))), ('virtual-iq.h5', np.ones((5, 3, 4, 2)))]:
                with h5py.File(path, 'w') as f:
                    layout = h5py.VirtualLayout((10,) + part.shape[1:], part.dtype)
                    layout[:5] = layout[5:] = h5py.VirtualSource(f.create_dataset('part', data=part))
                    f.create_virtual_dataset('whole', layout)
            with h5py.File('others.h5', 'w') as f:
                f['iq'], f['pilots'], f['comment'], f['wide'] = 1j * n, 'last', 'Tuesday', np.zeros((3, 4), 'V24')
                mask = h5d.create(f.id, b'empty', h5t.STD_B8LE, h5s.create_simple((4,)))
                mask.write(h5s.ALL, h5s.ALL, np.array([1, 0, 0, 1], 'u1'), h5t.STD_B8LE)
                f['custom'] = h5py.ExternalLink('a', 'b')
            data = open('others.h5', 'rb').read()
            open('others.h5', 'wb').write(data.replace(b'\x40\x06custom\x05\0\0a\0b\0', b'\x41\x06custom\x05\0hello'))
            """;

        private readonly TempFolder folder = new();
        private string? output;

        public void Dispose() => folder.Dispose();

        internal ArrayFile Open(string name)
        {
            output ??= OtherTools.Python(folder, Script);
            return ArrayFile.Open(folder.File(name));
        }
    }
}
