using System.Numerics;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

public sealed class Hdf5Tests
{
    [Theory]
    [InlineData("rx.plain", null)]
    [InlineData("rx.big", null)]
    [InlineData("rx.integers", null)]
    [InlineData("rx.swapped", null)]
    [InlineData("rx.gzip", null)]
    [InlineData("rx.lzf", null)]
    [InlineData("rx.iq", "block,antenna,slot,iq")]
    [InlineData("rx.iq_big", "block,antenna,slot,iq")]
    public void Every_kind_of_dataset_gives_the_same_blocks(string name, string? axes)
    {
        using ArrayFile file = ArrayFile.Open(Fixture("h5py.h5"));
        Assert.Equal(Expected, file.ReadBlocks(name, axes, null, null));
    }

    [Fact]
    public void What_cannot_be_read_is_passed_over_or_explained()
    {
        using ArrayFile file = ArrayFile.Open(Fixture("h5py.h5")), szip = ArrayFile.Open(Fixture("h5py_szip.h5"));

        Assert.Equal(["broken", "note"], file.PassedOver.Select(entry => entry.Name).Order());
        Assert.Equal([3], file.Get("snr").Values());
        Refused(() => szip.Arrays[0].Values(), "filter Szip", "compression='gzip'");
    }

    [Fact]
    public void Datasets_of_many_tiles_read_in_order()
    {
        using var folder = new TempFolder();
        OtherTools.Python(folder, """
            import h5py, numpy as np
            with h5py.File('large.h5', 'w') as f:
                def add(name, shape, **options):
                    f.create_dataset(name, data=np.arange(np.prod(shape), dtype='f8').reshape(shape), **options)
                add('rows', (2, 3, 150001))
                add('slabs', (301, 30, 50), chunks=(17, 7, 9))
                add('columns', (5, 3, 500003), chunks=(3, 2, 9001))
                f['loop/again'] = f.create_group('loop')
            """);
        using ArrayFile file = ArrayFile.Open(folder.File("large.h5"));

        Assert.Equal(3, file.Arrays.Count);
        Assert.Contains("a link back", Assert.Single(file.PassedOver).Reason, StringComparison.Ordinal);
        Assert.All(file.Arrays, CountsUp);
    }

    [Theory]
    [InlineData("earliest")]
    [InlineData("latest")]
    public void Any_chunks_and_room_to_grow_read_rightly(string version)
    {
        using var folder = new TempFolder();
        OtherTools.Python(folder, $$"""
            import h5py, numpy as np, random
            random.seed(1)
            with h5py.File('x.h5', 'w', libver='{{version}}', userblock_size=2048) as f:
                for name in range(300):
                    shape = tuple(random.randint(1, 12) for _ in range(random.randint(1, 4)))
                    f.create_dataset(
                        str(name), data=np.arange(np.prod(shape), dtype=random.choice(['<f4', '>i4'])).reshape(shape),
                        chunks=tuple(random.randint(1, n) for n in shape), compression=random.choice([None, 'gzip', 'lzf']),
                        shuffle=random.random() < 0.5, fletcher32=random.random() < 0.5,
                        maxshape=tuple(random.choice([n, n, n, n + 9, None]) for n in shape))
            """);
        using ArrayFile file = ArrayFile.Open(folder.File("x.h5"));

        Assert.Equal(300, file.Arrays.Count);
        Assert.All(file.Arrays, CountsUp);
    }

    private static void CountsUp(StoredArray array)
    {
        Complex[] values = array.Values();
        Assert.Equal(values.Length, values.Index().TakeWhile(value => value.Item == value.Index).Count());
    }
}
