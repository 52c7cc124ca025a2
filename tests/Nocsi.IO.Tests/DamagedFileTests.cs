using System.Globalization;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

/// <summary>Seeded damage to a file of every format. Set NOCSI_MUTATIONS for a longer run.</summary>
public sealed class DamagedFileTests : IDisposable
{
    private static readonly int Mutations =
        int.Parse(Environment.GetEnvironmentVariable("NOCSI_MUTATIONS") ?? "250", CultureInfo.InvariantCulture);

    private static readonly uint[] Extremes =
        [0, 1, 8, 14, 15, 0xff, 0xffff, 0x10000, 0x7fffffff, 0x80000000, 0xfffffff8, 0xffffffff];

    private static readonly string[] Words =
        ["999999999999999999", "2147483648", "-1", "\n", "\"", "(", ",", ";", "[", "{", "\\ud800", "\\u0000"];

    private readonly TempFolder folder = new();

    public static TheoryData<string> Fixtures => [.. Directory.GetFiles(Fixture("")).Select(Path.GetFileName).OfType<string>()
        .Where(name => !name.EndsWith(".py", StringComparison.Ordinal)).Order()];

    public void Dispose() => folder.Dispose();

    [Theory(Timeout = 600_000)]
    [MemberData(nameof(Fixtures))]
    public Task Damage_ends_in_a_clear_error(string fixture) =>
        Task.Run(() => Mutate(fixture, File.ReadAllBytes(Fixture(fixture))), TestContext.Current.CancellationToken);

    [Theory]
    [InlineData("x.sigmf-meta", """
        {"global": {"core:datatype": "cf32_le", "core:num_channels": 3, "core:trailing_bytes": 8, "core:offset": 0,
        "core:dataset": "y.sigmf-data"}, "captures": [{"core:sample_start": 0, "core:header_bytes": 16},
        {"core:sample_start": 5, "core:header_bytes": 24}]}
        """)]
    [InlineData("x.sigmf-collection", """{"collection": {"core:streams": [{"name": "y"}, ["y", "hash"]]}}""")]
    [InlineData("x.csv", "A title\nblock;slot;re;im\n0;0;1,5;2\n0;1;3;4\n1;0;5;6\n1;1;7;\"8,25\"\n")]
    [InlineData("x.csv", ",0,1\n0,(1+2j),3j\n1,(4-5j),(6+0j)\n")]
    [InlineData("x.csv", "label,Time (us),ant0,ant1\na,0.0,1+2i,3i\nb,0.2,(1,2),4 - 1i\n\nc,0.4,1e3,-i\nTotal,0,2,3\n")]
    [InlineData("x.txt", "# I0 Q0 I1 Q1\n1.5 0 2 -1\n-3 4 0.25 0\n")]
    public void Damaged_text_ends_in_a_clear_error(string name, string text)
    {
        folder.Write("y.sigmf-data", Cf32(Interleaved));
        folder.Write("y.sigmf-meta", """{"global": {"core:datatype": "cf32_le"}}""");
        Mutate(name, System.Text.Encoding.UTF8.GetBytes(text));
    }

    [Fact]
    public void Damaged_settings_end_in_a_clear_error()
    {
        byte[] Text(string path) => File.ReadAllBytes(Path.Combine(TestPaths.Root, path));

        Mutate("frame.toml", Text("tests/Nocsi.IO.Tests/Frames/version1.toml"), path => FrameFile.Load(path));
        Mutate("grants.toml", Text("examples/grants.toml"), path => GrantFile.Load(path));
    }

    [Fact]
    public void A_damaged_schedule_ends_in_a_clear_error()
    {
        static void Load(string path)
        {
            using var file = PuschFile.Open(path);
            Assert.Equal(file.Schedule?.Count, file.Schedule?.Rows.Count());
        }

        Mutate("schedule.csv", File.ReadAllBytes(ScheduleFileTests.Version1), Load);
        Mutate("schedule.txt", System.Text.Encoding.UTF8.GetBytes(ScheduleFileTests.Plain), Load);
    }

    [Theory]
    [InlineData("")]
    [InlineData($"{SrsRanText.Time} [PHY] [I] [1.2] RX_SYMBOL: sector=1 offset=9 size=2016")]
    public void A_damaged_log_ends_in_a_clear_error(string otherSector)
    {
        string dump = folder.Write("rx.bin", SrsRanText.Dump(2 * SrsRanText.Size));
        string entry = SrsRanText.Pusch("1.2", "ocsi1=0", "ocsi1=4", "entries=[]", "entries=[params=[] map=[5]]");
        Mutate("gnb.log", System.Text.Encoding.UTF8.GetBytes(SrsRanText.Grid("1.2", 0) + entry + otherSector), path =>
        {
            using var capture = SrsRanCapture.Open(path, dump, 30, cancellation: TestContext.Current.CancellationToken);
            Assert.Equal(1, capture.Read(0, new Complex32[capture.Antennas * 14 * capture.Subcarriers]));
            Assert.True(capture.Logged(capture.Schedule.Count - 1).Line > 0);
        });
    }

    [Theory]
    [InlineData("c64.npy")]
    [InlineData("stored.npz")]
    [InlineData("scipy_v4.mat")]
    [InlineData("scipy_v5.mat")]
    [InlineData("scipy_v7.mat")]
    [InlineData("octave_matrix.txt")]
    [InlineData("v73.mat")]
    public void A_file_cut_within_its_samples_is_refused(string fixture)
    {
        string path = folder.Write(fixture, File.ReadAllBytes(Fixture(fixture))[..^50]);
        Refused(() => ReadEverything(path), fixture, "cut short");
    }

    [Theory]
    [InlineData("stored.npz", 400)]
    [InlineData("scipy_v7.mat", -2)]
    public void A_changed_sample_is_caught_by_the_checksum(string fixture, int place)
    {
        byte[] bytes = File.ReadAllBytes(Fixture(fixture));
        bytes[place < 0 ? bytes.Length + place : place] ^= 1;
        Refused(() => ReadEverything(folder.Write(fixture, bytes)), "damaged");
    }

    [Fact]
    public void A_zlib_header_that_asks_for_a_dictionary_is_refused()
    {
        byte[] bytes = File.ReadAllBytes(Fixture("scipy_v7.mat"));
        bytes[MatCodes.HeaderLength + MatElement.TagLength + 1] = 0xbb;
        Refused(() => ReadEverything(folder.Write("x.mat", bytes)), "cannot be unpacked");
    }

    [Fact]
    public void A_tar_header_that_claims_a_gigabyte_is_refused()
    {
        byte[] bytes = File.ReadAllBytes(Fixture("python.sigmf"));
        int lastExtension = Enumerable.Range(0, bytes.Length / 512).Last(block => bytes[512 * block + 156] == 'x');
        bytes[512 * lastExtension + 124] = (byte)'1';
        Refused(() => ReadEverything(folder.Write("x.sigmf", bytes)), "claims 1073");
    }

    private static int ReadEverything(string path)
    {
        using ArrayFile file = ArrayFile.Open(path);
        int values = file.Arrays.Where(array => !array.IsEmpty).Sum(array => array.Values().Length);
        return file.Notes.FirstOrDefault(note => note.Contains("damaged", StringComparison.Ordinal)) is { } loss
            ? throw new InvalidInputException(loss)
            : values;
    }

    private static void ReadSamples(string path)
    {
        using ArrayFile file = ArrayFile.Open(path);
        file.ReadBlocks(name: null, axes: null, antennas: null, Slots);
    }

    private static byte[] Damage(byte[] whole, Random random)
    {
        byte[] bytes = [.. whole];
        int place = random.Next(random.Next(2) == 0 ? bytes.Length : Math.Min(bytes.Length, 300));
        int end = Math.Min(bytes.Length, place + random.Next(16));
        IEnumerable<byte> word = Words[random.Next(Words.Length)].Select(letter => (byte)letter);
        switch (random.Next(6))
        {
            case 0: return bytes[..Math.Max(place, 1)];
            case 1: return [.. bytes[..(place + 1)], .. bytes[end..]];
            case 2: return [.. bytes[..place], .. word, .. bytes[place..]];
            case 3: bytes[place] ^= (byte)(1 << random.Next(8)); return bytes;
            case 4: random.NextBytes(bytes.AsSpan(place..end)); return bytes;
            default: BitConverter.TryWriteBytes(bytes.AsSpan(place & ~3), Extremes[random.Next(Extremes.Length)]); return bytes;
        }
    }

    private void Mutate(string name, byte[] whole, Action<string>? load = null)
    {
        int refused = 0;
        for (int seed = 0; seed < Mutations; seed++)
        {
            var random = new Random(seed);
            string path = folder.Write(name, seed % 4 == 0 ? Damage(Damage(whole, random), random) : Damage(whole, random));
            long before = GC.GetAllocatedBytesForCurrentThread();
            Exception? error = Record.Exception(() => (load ?? (path => ReadEverything(path)))(path));
            long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            Exception? blockError = load is null ? Record.Exception(() => ReadSamples(path)) : null;

            Assert.True(error is null or InvalidInputException, $"seed {seed}: {error}");
            Assert.True(blockError is null or InvalidInputException, $"seed {seed}: {blockError}");
            Assert.True(allocated < 1 << 26, $"seed {seed} allocated {allocated} bytes");
            refused += error is null ? 0 : 1;
        }

        Assert.InRange(refused, Mutations / 10, Mutations);
    }
}
