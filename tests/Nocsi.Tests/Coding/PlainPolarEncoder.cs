using Nocsi.Coding;

namespace Nocsi.Tests.Coding;

/// <summary>Control information of 12 bits or more, step by step as in TS 38.212, with its symbols.</summary>
internal static class PlainPolarEncoder
{
    public static byte[] Encode(byte[] a, int codedBits)
    {
        int segments = (a.Length >= 360 && codedBits >= 1088) || a.Length >= 1013 ? 2 : 1;
        int[] powers = a.Length < 20 ? [6, 5, 0] : [11, 10, 9, 5, 0];
        byte[] padded = [.. new byte[a.Length % segments], .. a];
        IEnumerable<byte> blocks =
            padded.Chunk(padded.Length / segments).SelectMany(share => Block(WithCrc(share, powers), codedBits / segments));
        return [.. blocks, .. new byte[codedBits % segments]];
    }

    private static byte[] WithCrc(byte[] share, int[] powers)
    {
        byte[] rest = [.. share, .. new byte[powers[0]]];
        for (int at = 0; at < share.Length; at++)
        {
            foreach (int power in rest[at] == 1 ? powers : [])
                rest[at + powers[0] - power] ^= 1;
        }

        return [.. share, .. rest[share.Length..]];
    }

    private static IEnumerable<byte> Block(byte[] c, int e)
    {
        int k = c.Length, log = (int)Math.Ceiling(Math.Log2(e));
        int n1 = e <= 9.0 / 8 * (1 << (log - 1)) && (double)k / e < 9.0 / 16 ? log - 1 : log;
        int n = 1 << Math.Max(Math.Min(Math.Min(n1, (int)Math.Ceiling(Math.Log2(8 * k))), 10), 5);
        int[] j = [.. Enumerable.Range(0, n).Select(at => ControlTables.SubBlockPattern[32 * at / n] * (n / 32) + at % (n / 32))];
        bool punctures = (double)k / e <= 7.0 / 16;
        int lowest = (int)Math.Ceiling(e >= 3.0 * n / 4 ? 3.0 * n / 4 - e / 2.0 : 9.0 * n / 16 - e / 4.0);
        int[] frozen = e >= n ? [] : punctures ? [.. j[..(n - e)], .. Enumerable.Range(0, lowest)] : j[e..];

        byte[] u = Inputs(c, e, n, frozen);
        byte D(int column) => (byte)(u.Where((_, row) => (row & column) == column).Sum(bit => bit) % 2);
        byte[] y = [.. j.Select(D)];
        Queue<byte> selected = new(Enumerable.Range(0, e).Select(at => e >= n ? y[at % n] : punctures ? y[at + n - e] : y[at]));

        int t = Enumerable.Range(1, e).First(side => side * (side + 1) / 2 >= e);
        byte?[][] v = [.. Enumerable.Range(0, t).Select(row =>
            Enumerable.Range(0, t - row).Select(_ => selected.TryDequeue(out byte bit) ? bit : (byte?)null).ToArray())];
        return Enumerable.Range(0, t).SelectMany(column => v[..(t - column)].Select(row => row[column])).OfType<byte>();
    }

    private static byte[] Inputs(byte[] c, int e, int n, int[] frozen)
    {
        int k = c.Length, parity = k is >= 18 and <= 25 ? 3 : 0, lightest = parity > 0 && e - k + 3 > 192 ? 1 : 0;
        int[] sequence = [.. ControlTables.PolarSequence];
        int[] information = [.. sequence.Where(at => at < n).Except(frozen).TakeLast(k + parity)];
        int[] checks =
            [.. information[..(parity - lightest)], .. information[parity..].Reverse().OrderBy(int.PopCount).Take(lightest)];

        byte[] u = new byte[n], y = new byte[5];
        for (int at = 0, next = 0; at < n; at++)
        {
            y = [.. y[1..], y[0]];
            if (checks.Contains(at))
                u[at] = y[0];
            else if (information.Contains(at))
                y[0] ^= u[at] = c[next++];
        }

        return u;
    }
}
