using System.Numerics;
using Nocsi.Kernels;

namespace Nocsi;

/// <summary>
/// The known symbols of a block: any slots, and any non-zero values, on the constellation or not. Zero marks a data slot.
/// With several users, a zero beside another user's pilot means silence.
/// </summary>
public sealed class Pilots
{
    private readonly Complex[] values;

    private Pilots(Complex[] values, int slots, int users, int? blocks)
    {
        (this.values, Slots, Users, Blocks) = (values, slots, users, blocks);
        for (int block = 0; block < (blocks ?? 1); block++)
            DataSlots = Math.Max(DataSlots, CheckAndCountData(block));
    }

    /// <summary>The block length.</summary>
    public int Slots { get; }

    /// <summary>The number of users.</summary>
    public int Users { get; }

    /// <summary>The number of blocks that have pilots of their own, or null when all blocks share them.</summary>
    public int? Blocks { get; }

    /// <summary>The number of data slots in a block; where blocks differ, the largest.</summary>
    public int DataSlots { get; }

    /// <summary>The least energy that the pilots of any user have in any block.</summary>
    internal double LeastEnergy { get; private set; } = double.PositiveInfinity;

    /// <summary>The default: one pilot, the constellation's <see cref="Constellation.Corner"/>, in the last slot.</summary>
    public static Pilots Last(Constellation constellation, int slots) => InSlots(constellation, slots, [slots - 1]);

    /// <summary>
    /// The constellation's <see cref="Constellation.Corner"/> in each of <paramref name="pilotSlots"/>, counted from 0.
    /// </summary>
    public static Pilots InSlots(Constellation constellation, int slots, ReadOnlySpan<int> pilotSlots)
    {
        ArgumentNullException.ThrowIfNull(constellation);
        Limits.CheckSlots(slots);
        var values = new Complex[slots];
        foreach (int slot in pilotSlots)
        {
            if (slot < 0 || slot >= slots)
                throw new InvalidInputException($"Pilot slot {slot} is outside the block. Use slots from 0 to {slots - 1}.");
            values[slot] = constellation.Corner;
        }

        return new Pilots(values, slots, users: 1, blocks: null);
    }

    /// <summary>
    /// Orthogonal pilots in the last <paramref name="users"/> slots: the corner point times the rows of a Hadamard matrix, or of
    /// a Fourier matrix when the number of users is no power of two. For one user this is <see cref="Last"/>.
    /// </summary>
    public static Pilots Orthogonal(Constellation constellation, int slots, int users)
    {
        ArgumentNullException.ThrowIfNull(constellation);
        Limits.CheckSlots(slots);
        Limits.CheckUsers(users);
        if (slots < users)
        {
            throw new InvalidInputException(
                $"{users} users need {users} pilot slots, but a block has {slots}. Use longer blocks.");
        }

        var values = new Complex[users * slots];
        for (int user = 0; user < users; user++)
        {
            for (int k = 0; k < users; k++)
            {
                double halfTurns = int.IsPow2(users) ? int.PopCount(user & k) : 2.0 * user * k / users;
                values[(user + 1) * slots - users + k] =
                    constellation.Corner * new Complex(double.CosPi(halfTurns), double.SinPi(halfTurns));
            }
        }

        return new Pilots(values, slots, users, blocks: null);
    }

    /// <summary>Pilots that all blocks share, from <c>[user, slot]</c> values.</summary>
    public static Pilots Shared(ReadOnlySpan<Complex> values, int users = 1)
    {
        Limits.CheckUsers(users);
        if (values.Length % users != 0)
        {
            throw new InvalidInputException(
                $"{values.Length} pilot values do not divide among {users} users. Give [user, slot].");
        }

        Limits.CheckSlots(values.Length / users);
        return new Pilots(values.ToArray(), values.Length / users, users, blocks: null);
    }

    /// <summary>Pilots that change from block to block, from <c>[block, user, slot]</c> values.</summary>
    public static Pilots PerBlock(ReadOnlySpan<Complex> values, int slots, int users = 1)
    {
        Limits.CheckSlots(slots);
        Limits.CheckUsers(users);
        if (values.Length % (users * slots) != 0)
        {
            throw new InvalidInputException(
                $"{values.Length} pilot values are no whole number of blocks of {users * slots}. Give [block, user, slot].");
        }

        return new Pilots(values.ToArray(), slots, users, values.Length / (users * slots));
    }

    /// <summary>The <c>[user, slot]</c> values of one block.</summary>
    public ReadOnlySpan<Complex> ForBlock(int block) => values.AsSpan(Blocks is null ? 0 : block * Users * Slots, Users * Slots);

    /// <summary>A block's values, to be refilled unchecked. Only for per-block pilots that never leave the library.</summary>
    internal Span<Complex> Overwrite(int block) => values.AsSpan(block * Users * Slots, Users * Slots);

    /// <summary>Whether no user has a pilot in this slot.</summary>
    internal bool IsData(int block, int slot)
    {
        ReadOnlySpan<Complex> known = ForBlock(block);
        for (int at = slot; at < known.Length; at += Slots)
        {
            if (known[at] != Complex.Zero)
                return false;
        }

        return true;
    }

    private int CheckAndCountData(int block)
    {
        for (int user = 0; user < Users; user++)
        {
            bool any = false;
            foreach (Complex value in ForBlock(block).Slice(user * Slots, Slots))
            {
                if (value == Complex.Zero)
                    continue;
                if (!Complex.IsFinite(value))
                    throw Fault(block, "has a pilot that is NaN or infinite. Give finite values, and zero in data slots.");
                if (value.Magnitude is > Limits.SymbolMagnitude or < 1 / Limits.SymbolMagnitude)
                    throw Fault(block, "has a pilot outside the limits of 1e-30 and 1e30. Rescale it, or use zero for data.");
                any = true;
            }

            LeastEnergy = Math.Min(LeastEnergy, ForBlock(block).Slice(user * Slots, Slots).Energy());
            if (!any)
            {
                string whose = Users > 1 ? $" for user {user}" : "";
                throw Fault(block, $"has no pilot{whose}, so its phase cannot be known. Give at least one non-zero pilot value.");
            }
        }

        int dataSlots = 0;
        for (int slot = 0; slot < Slots; slot++)
            dataSlots += IsData(block, slot) ? 1 : 0;
        return dataSlots;
    }

    private InvalidInputException Fault(int block, string problem) =>
        Blocks is null ? new InvalidInputException($"The pilot pattern {problem}") : new InvalidInputException(block, problem);
}
