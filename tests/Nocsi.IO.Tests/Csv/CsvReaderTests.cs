using System.Numerics;
using System.Text;
using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

public sealed class CsvReaderTests : IDisposable
{
    private static readonly Complex[] Block = [new(1.5, 2), new(0, -1), new(-3, 0.25), new(4, 0)];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("1.5+2i,0-1i\n-3+0.25i,4+0i\n")]
    [InlineData("1.5 + 2i, -i\r\n-3 + .25i, 4")]
    [InlineData("   1.5 + 2i   0 - 1i\r  -3 + 0.25i   4 + 0i\r")]
    [InlineData(" (1.5e+00+2e+00j)  (0+-1j)\n (-3+2.5e-01j)  (4+0j)\n")]
    [InlineData("(1.5,2),(0,-1)\n(-3,0.25),(4,0)\n")]
    [InlineData("1,5+2i;-1i\n-3+0,25i;4\n")]
    [InlineData("1,5+2i\t\u22121i\n\u22123+0,25i\t4\n")]
    [InlineData("\"1,5+2i\",\"-1i\"\n\"-3+0,25i\",\"4\"\n")]
    [InlineData("sep=|\n1.5+2i|-1i\n-3+0.25i|4\n")]
    [InlineData("Run 7; 2026-01-05,,\n\nt0,t1,\n1.5+2i,-1i,\n,,\n\n-3+0.25i,4,\n\n")]
    [InlineData("# made by a script\n1.5+2i,-1i\n% second antenna\n-3+0.25i,4\n")]
    [InlineData(",0,1\n0,(1.5+2j),-1j\n1,(-3+0.25j),(4+0j)\n")]
    [InlineData("0,1\n(1.5+2j),-1j\n(-3+0.25j),(4+0j)\n")]
    [InlineData("name,a,b,note\nrx0,1.5+2i,-1i,good\nrx1,-3+0.25i,4,\n")]
    [InlineData("antenna,0,1\n0,1.5+2i,-1i\n1,-3+0.25i,4\n")]
    [InlineData("re,im,re,im\n1.5,2,0,-1\n-3,0.25,4,0\n")]
    [InlineData("# I0 I1 Q0 Q1\n1.5 0 2 -1\n-3 4 0.25 0\n")]
    [InlineData("Imag (x0);Real (x0);Imag (x1);Real (x1)\n2;1,5;-1;0\n0,25;-3;0;4\n")]
    [InlineData("ant0_re,ant0_im,ant1_re,ant1_im\n1.5,2,-3,0.25\n0,-1,4,0\n")]
    [InlineData("slot,a,b\n1,1.5+2i,-3+0.25i\n2,-1i,4\n")]
    [InlineData("block,antenna,slot,real,imag\n1,1,1,1.5,2\n1,1,2,0,-1\n1,2,1,-3,0.25\n1,2,2,4,0\n")]
    [InlineData("slot,antenna,x\n0,0,1.5+2i\n0,1,-3+0.25i\n1,0,-1i\n1,1,4\n")]
    [InlineData("imag,real,slot,antenna\n2,1.5,0,0\n-1,0,1,0\n0.25,-3,0,1\n0,4,1,1\n")]
    [InlineData("t10,t2,antenna\n-1i,1.5+2i,7\n4,-3+0.25i,8\n")]
    [InlineData("re0,im0,re1,im1\n(V),(V),(V),(V)\n1.5,2,0,-1\n-3,0.25,4,0\n")]
    [InlineData("1.5,2,0,-1\n-3,0.25,4,0\n", "antenna,slot,iq")]
    [InlineData("1.5,0,2,-1\n-3,4,0.25,0\n", "antenna,iq,slot")]
    public void Every_spelling_gives_the_same_block(string text, string? axes = null)
    {
        using ArrayFile file = ArrayFile.Open(folder.Write("x.csv", text));
        using ArrayReader reader = file.ReadBlocks(axes: axes);

        Assert.Equal([2, 2], reader.ItemShape);
        Assert.Equal(Block, reader.Drain());
    }

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void Every_encoding_gives_the_same_block(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);
        byte[] bytes =
            [.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes("1.5+2i,\u00a0-1i\n-3+0.25i,4\n# \u00b5V\n")];
        using ArrayFile file = ArrayFile.Open(folder.Write("x.csv", bytes));

        Assert.Equal(Block, file.Arrays[0].Values());
    }

    [Theory]
    [InlineData("0\n0\n0,707\n", 0.707, 0)]
    [InlineData("0,0\n0,0\n0,05\n", 0.05, 0)]
    [InlineData("0,0\n0,0\n1,1\n", 1, 1)]
    [InlineData("0,1\n0,0\n3,-3\n", 3, -3)]
    [InlineData("0\n0\n0,5+0,5i\n", 0.5, 0.5)]
    [InlineData("i,q\n0,0\n0,0\n3,3\n", 3, 3)]
    [InlineData("re;im\n0;0\n0;0\n-1.234,5;1\u00a0000\n", -1234.5, 1000)]
    [InlineData("re,im\n0,0\n0,0\n\"1,234,567.5\",1\n", 1234567.5, 1)]
    [InlineData("name,re,im\na,0,1\nb,1.0,0.0\nc,2,3\n", 2, 3)]
    [InlineData("0,0,0.5-0.5i", 0.5, -0.5)]
    [InlineData("0\n0j\n0j\n(1+1j)\n", 1, 1)]
    public void A_column_or_row_of_pilots_reads(string text, double real, double imaginary)
    {
        using ArrayFile file = ArrayFile.Open(folder.Write("pilots.csv", text));
        using ArrayReader reader = file.Choose("pilots").Open(new WantedAxis("slot", 3));

        Assert.Equal(new Complex(real, imaginary), reader.ReadAll()[2]);
    }

    [Theory]
    [InlineData("1+2i,abc,3i\n1,2,3\n4,5,6\n", "line 1: 'abc' in column 2")]
    [InlineData("1i,2,3\n#N/A,2,3\n4,5,6\n", "line 2: '#N/A'")]
    [InlineData("1i,2,3\n1,,3\n4,5,6\n", "line 2: column 2 is empty")]
    [InlineData("1i,2,3\n1,2,3\n4,5\n", "line 3: this row has 2 cells")]
    [InlineData("1i,2\n1,2,3\n4,5,6\n", "line 2: this row has 3 cells")]
    [InlineData("1i;2;3\n1.23,5;2;3\n", "line 2: '1.23,5'")]
    [InlineData("re,im\n1.5,(0.25)\n", "line 2: '(0.25)'")]
    [InlineData("re,im\n1.5,0.25-\n1,2-\n", "line 2: '0.25-'")]
    [InlineData("1,5;2\n1.5;2\n", "line 2: '1.5' has another decimal mark")]
    [InlineData("\"1,234\",567\n12,34\n", "thousands")]
    [InlineData("0,5\n1,25\n", "two numbers, or one with a decimal comma")]
    [InlineData("re0,im0,re1,jm1\n1,2,3,4\n", "column 3 (re1) has no partner")]
    [InlineData("block,slot,x\n0,1,1i\n0,0,2i\n", "line 3: this row is out of order")]
    [InlineData("block,slot,x\n0,0,1i\n0,1,2i\n1,0,3i\n", "missing rows")]
    public void A_doubtful_table_is_refused_with_the_place(string text, string message) =>
        Refused(() => ArrayFile.Open(folder.Write("x.csv", text)), "x.csv", message);

    [Fact]
    public void A_long_table_reads_beyond_the_lines_that_were_sampled()
    {
        Complex[] expected = [.. Enumerable.Range(0, 3000).Select(row => new Complex(row, row > 2000 ? 0.5 : 0))];
        string text =
            string.Concat(expected.Select(value => value.Imaginary == 0 ? $"{value.Real}\r\n" : $"{value.Real}+0.5i\r\n"));
        using ArrayFile file = ArrayFile.Open(folder.Write("x.csv", text));

        Assert.Equal(expected, file.Arrays[0].Values());
        Assert.Empty(file.Notes);
    }
}
