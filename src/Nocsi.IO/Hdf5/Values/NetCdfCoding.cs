using System.Globalization;
using System.Numerics;

namespace Nocsi.IO;

/// <summary>
/// What NetCDF's attribute conventions make of stored numbers: <c>_Unsigned</c>, then <c>_FillValue</c> and <c>missing_value</c>,
/// then <c>scale_factor</c> and <c>add_offset</c>.
/// </summary>
internal sealed class NetCdfCoding
{
    /// <summary>
    /// The default fill value of 16 bits is also a sample at a converter's limit, so it marks a gap only this often in a row.
    /// </summary>
    private const int NarrowGap = 16;

    private readonly NumberType stored;
    private readonly double scale;
    private readonly double offset;

    // Integers lie in [least, least + period). A period of 0 leaves them as they are stored.
    private readonly double least;
    private readonly double period;
    private readonly Mark[] marks;

    private NetCdfCoding(Hdf5Attributes attributes, NumberType stored, double[] fill)
    {
        this.stored = stored;
        scale = attributes.Numbers("scale_factor") is [var factor] ? factor : 1;
        offset = attributes.Numbers("add_offset") is [var shift] ? shift : 0;
        if ((attributes.Text("_Unsigned")?.ToLowerInvariant(), stored.Kind()) is ("true", 'i') or ("false", 'u'))
        {
            period = Math.ScaleB(1, 8 * stored.Size());
            least = stored.Kind() == 'i' ? 0 : -period / 2;
        }

        IEnumerable<Mark> Stated(string name) => attributes.Numbers(name).Select(value => new Mark(value, $"its {name}", Run: 1));

        IEnumerable<Mark> usual = fill.Where(value => value == DefaultFill(stored))
            .Select(value => new Mark(value, "NetCDF's fill value", stored.Size() > 2 ? 1 : NarrowGap));

        // A mark that reads as zero or as NaN is no sample to any receiver, and zeros are ordinary in pilots and masks.
        marks =
        [
            .. Stated("_FillValue").Concat(Stated("missing_value")).Concat(usual)
                .Select(mark => mark with { Value = Wrap(stored == NumberType.Float32 ? (float)mark.Value : mark.Value) })
                .Where(mark => Math.Abs(mark.Value * scale + offset) > 0)
                .DistinctBy(mark => mark.Value),
        ];
    }

    /// <summary>The type of the values that are read.</summary>
    public NumberType Type => Changes ? NumberType.Float64 : stored;

    private bool Changes => scale != 1 || offset != 0 || period != 0;

    /// <summary>The coding of a dataset, or null where its numbers stand for themselves.</summary>
    public static NetCdfCoding? Of(Hdf5Attributes attributes, Hdf5Dataset dataset, Hdf5Value value)
    {
        double[] fill = dataset.FillValue(value.Size) is { } bytes ? value.Decode(bytes) : [];
        var coding = new NetCdfCoding(attributes, value.Type, fill);
        return coding.Changes || coding.marks.Length > 0 ? coding : null;
    }

    /// <summary>The conventions have one factor and one offset, and do not say along which axis several would run.</summary>
    public static string? Obstacle(Hdf5Attributes attributes) =>
        attributes.Numbers("scale_factor").Length > 1 || attributes.Numbers("add_offset").Length > 1
            ? "packed with more than one scale_factor or add_offset (save it unpacked)"
            : null;

    /// <summary>The true values. Reading a missing one is an error.</summary>
    /// <param name="numbers">The stored numbers.</param>
    /// <param name="shape">Their shape, for messages.</param>
    /// <param name="parts">The numbers in one value.</param>
    /// <param name="subject">The array's name in messages.</param>
    public INumberSource Decode(INumberSource numbers, long[] shape, int parts, string subject) =>
        new DecodedNumbers(this, numbers, (mark, place) => Gap(mark, ChunkedBytes.Unravel(place / parts, shape), subject));

    /// <summary>Bytes have no default fill value that readers heed.</summary>
    private static double? DefaultFill(NumberType type) => type switch
    {
        NumberType.Int16 => -short.MaxValue,
        NumberType.UInt16 => ushort.MaxValue,
        NumberType.Int32 => -int.MaxValue,
        NumberType.UInt32 => uint.MaxValue,
        NumberType.Int64 => long.MinValue + 2,
        NumberType.UInt64 => ulong.MaxValue - 1,
        NumberType.Float32 or NumberType.Float64 => Math.ScaleB(15, 119),
        _ => null,
    };

    private static InvalidInputException Gap(Mark mark, long[] index, string subject) =>
        new($"{subject} holds {mark.Name}, {mark.Value.ToString("g10", CultureInfo.InvariantCulture)}, at index " +
            $"[{string.Join(", ", index)}]: values are missing there, or were never written. Save the part that has no gaps.");

    private double Wrap(double number) => number < least ? number + period : number >= least + period ? number - period : number;

    /// <summary>A stored value that marks a gap where it stands <paramref name="Run"/> times in a row.</summary>
    private sealed record Mark(double Value, string Name, int Run);

    private sealed class DecodedNumbers(NetCdfCoding coding, INumberSource stored, Func<Mark, long, Exception> gap)
        : INumberSource
    {
        // The latest run of marks, which may go on in the next read.
        private long runStart;
        private long runEnd;

        public bool HasRemnant => stored.HasRemnant;

        public int Read<T>(long first, Span<T> numbers)
            where T : unmanaged, IFloatingPointIeee754<T>
        {
            numbers = numbers[..stored.Read(first, numbers)];
            for (int index = 0; coding.period != 0 && index < numbers.Length; index++)
                numbers[index] = T.CreateTruncating(coding.Wrap(double.CreateTruncating(numbers[index])));
            foreach (Mark mark in coding.marks)
                RefuseGaps<T>(first, numbers, mark);
            for (int index = 0; coding.Changes && index < numbers.Length; index++)
                numbers[index] = T.CreateTruncating(double.CreateTruncating(numbers[index]) * coding.scale + coding.offset);
            return numbers.Length;
        }

        public void Dispose() => stored.Dispose();

        private void RefuseGaps<T>(long first, ReadOnlySpan<T> numbers, Mark mark)
            where T : unmanaged, IFloatingPointIeee754<T>
        {
            T value = T.CreateTruncating(mark.Value);
            for (int index = 0; index < numbers.Length; index++)
            {
                if (numbers[index] != value)
                    continue;
                if (first + index != runEnd || mark.Run == 1)
                    runStart = first + index;
                runEnd = first + index + 1;
                if (runEnd - runStart >= mark.Run)
                    throw gap(mark, runStart);
            }
        }
    }
}
