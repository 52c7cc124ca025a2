using System.Numerics;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

/// <summary>Columns and rows that hold numbers, but no values.</summary>
public sealed class CsvLabelTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("Time (us),a,b,c", "{0:0.0},{1},{2},{3}")]
    [InlineData("t,rx1,rx2,rx3", "{0:0.0},{1},{2},{3}")]
    [InlineData("ch1;ch2;ch3;timestamp_ns", "{1};{2};{3};{0:0.0}")]
    [InlineData("Zeit [\u00b5s];a;b;c", "{0:0.0};{1};{2};{3}")]
    [InlineData("gain,when,ant0,ant1,ant2", "30,{0:0.0},{1},{2},{3}")]
    [InlineData("", "{0:0.0},{1},{2},{3}")]
    [InlineData("", "{1} {2} {3} {0:0.0}")]
    public void A_clock_is_no_antenna_and_makes_the_rows_instants(string header, string row)
    {
        IEnumerable<string> lines = Interleaved.Chunk(Antennas).Select((values, time) =>
            string.Format(null, row, [0.2 * time, .. values.Select(Text)]));
        using ArrayFile file = ArrayFile.Open(folder.Write("x.csv", string.Join('\n', lines.Prepend(header))));

        Assert.Equal(Expected, file.ReadBlocks(null, null, null, Slots));
        Assert.Equal("slot,antenna", $"{file.Arrays[0].StatedOrder}");
        Assert.Contains(file.Notes, note => note.Contains("taken as labels", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("label,re,im\na,1,1\nb,-1,2\nTotal,0,3\n", "line 4 (Total)")]
    [InlineData("re;im;note\n1;1;\n-1;2;x\n\n0;3;SUM:\n0;1,5;Mean\n", "line 5 (SUM:), line 6 (Mean)")]
    [InlineData("point,x\n0,1+1i\n1,-1+2i\nGrand total,3i\n", "line 4")]
    [InlineData("x,magnitude,phase\n1+1i,1.4,45\n-1+2i,2.2,117\n", "2 (magnitude), 3 (phase)")]
    [InlineData("t,time_re,time_im\n0,1,1\n1,-1,2\n", "labels: 1 (t).")]
    [InlineData("In-phase,Quadrature,angle\n1,1,45\n-1,2,117\n", "3 (angle)")]
    public void What_only_describes_the_points_is_left_out_with_a_note(string text, string note)
    {
        using ArrayFile file = ArrayFile.Open(folder.Write("x.csv", text));

        Assert.Equal([new(1, 1), new(-1, 2)], file.Arrays[0].Values());
        Assert.Contains(note, string.Concat(file.Notes), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("label,re,im\na,n/a,0.7\nb,0.7,-0.7\nc,1,1\n", "line 2: 'n/a'")]
    [InlineData("label,re,im\na,,0.7\nb,0.7,-0.7\nc,1,1\n", "line 2: column 2 is empty")]
    [InlineData("label,re,im\na,0.7,\nb,0.7,-0.7\nc,1,1\n", "line 2: this row has 2 cells")]
    [InlineData("label,re,im\na,?,?\nb,-,-0.7\nc,1,1\nd,1,2\n", "line 2: '?'")]
    [InlineData("re,im\nO.7,0.7\n0.7,-0.7\n1,1\n", "line 2: 'O.7'")]
    [InlineData("a,n/a,0\nb,1.0,0\nc,3.0,0\n", "line 1: 'n/a'")]
    [InlineData("1.5 2.5i,3.5 1i,1+1i\n1i,2i,3i\n1i,2i,4i\n", "line 1: '1.5 2.5i'")]
    [InlineData("null,0.7\n0.7,-0.7\n1,1\n", "line 1: 'null'")]
    [InlineData("label,re,im\na,1,1\nSubtotal,1,1\nb,-1,2\n", "line 4: values follow what looks like a total")]
    [InlineData("label,re,im\na,1,1\nb,-1,2\n,0,3\n", "line 4: the last row has no label")]
    [InlineData("mag,phase\n1,45\n1,135\n", "polar")]
    [InlineData("Angle (rad);r\n0,79;1\n2,36;1\n", "column 1 (Angle (rad)) is an angle")]
    [InlineData("abs0,arg0,abs1,arg1\n1,0.5,1,2\n1,1,1,3\n", "polar")]
    public void A_row_is_never_dropped_or_misread_unsaid(string text, string message) =>
        Refused(() => ArrayFile.Open(folder.Write("x.csv", text)), message);

    [Theory]
    [InlineData("", "", ",", "{0}+{1}i")]
    [InlineData("name,", "\"rx, left\",", ",", "({0},{1})")]
    [InlineData("", "", "   ", "{0} +  {1}i")]
    public void Rows_longer_than_a_piece_read_whole(string header, string label, string separator, string format)
    {
        const int Columns = 30_000;
        Complex[] values = [.. Enumerable.Range(0, 3 * Columns).Select(place => new Complex(place, place % 997))];
        string names = header == "" ? "" : header + string.Join(',', Enumerable.Range(0, Columns).Select(column => $"t{column}"));
        IEnumerable<string> cells = values.Select(value => string.Format(null, format, value.Real, value.Imaginary));
        string text = string.Join("\r\n", cells.Chunk(Columns).Select(row => label + string.Join(separator, row)).Prepend(names));
        using ArrayFile file = ArrayFile.Open(folder.Write("x.csv", text));

        Assert.Equal([3, Columns], file.Arrays[0].Shape);
        Assert.True(values.SequenceEqual(file.Arrays[0].Values()));
        Refused(() => ArrayFile.Open(folder.Write("y.csv", $"{text}{separator}1")), "line 4: this row has 3000");
    }

    [Fact]
    public void A_wide_table_whose_names_pair_its_columns_is_paired()
    {
        IEnumerable<int> slots = Enumerable.Range(0, 15_000);
        string header = string.Join(',', [.. slots.Select(slot => $"I{slot}"), .. slots.Select(slot => $"Q{slot}")]);
        using ArrayFile file =
            ArrayFile.Open(folder.Write("x.csv", $"{header}\n{string.Join(',', [.. slots, .. slots.Reverse()])}"));

        Assert.True(slots.Select(slot => new Complex(slot, 14_999 - slot)).SequenceEqual(file.Arrays[0].Values()));
    }

    private static string Text(Complex value) => $"{value.Real}{value.Imaginary:+0;-0}i";
}
