using System.Numerics;
using System.Runtime.CompilerServices;

namespace Nocsi.Kernels;

/// <summary>A complex matrix with a row and a column per user.</summary>
internal readonly struct UserMatrix(int users)
{
    // A row that the earlier ones explain but for this share counts as dependent on them.
    private const double LeastPivot = 1e-12;

    private readonly AlignedArray<Complex> entries = new(users * users);

    public ref Complex this[int row, int column]
    {
        [MethodImpl(Jit.Inline)]
        get => ref entries[row * users + column];
    }

    /// <summary>Entry <c>[row, column]</c> of <c>left right</c>.</summary>
    [MethodImpl(Jit.Inline)]
    public static Complex ProductEntry(in UserMatrix left, in UserMatrix right, int row, int column)
    {
        Complex sum = left[row, 0] * right[0, column];
        for (int k = 1; k < left.Users; k++)
            sum += left[row, k] * right[k, column];
        return sum;
    }

    private int Users => users;

    [MethodImpl(Jit.Hot)]
    public void SetProduct(in UserMatrix left, in UserMatrix right)
    {
        for (int row = 0; row < users; row++)
        {
            for (int column = 0; column < users; column++)
                this[row, column] = ProductEntry(left, right, row, column);
        }
    }

    /// <summary>
    /// Becomes the inverse of <c>matrix + diag(ridge)</c>, which is Hermitian and not negative; an empty ridge is zero.
    /// Rows that depend on earlier ones are left out, as zeros. Returns the first of those, or -1.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public int SetInverse(in UserMatrix matrix, ReadOnlySpan<double> ridge)
    {
        for (int at = 0; at < entries.Length; at++)
            entries[at] = matrix.entries[at];
        for (int user = 0; user < ridge.Length; user++)
            this[user, user] += ridge[user];

        int firstDependent = -1;
        for (int user = 0; user < users; user++)
        {
            double pivot = this[user, user].Real;
            bool independent = pivot > LeastPivot * matrix[user, user].Real && double.IsNormal(pivot);
            if (!independent && firstDependent < 0)
                firstDependent = user;
            Eliminate(user, independent ? 1 / pivot : 0);
        }

        return firstDependent;
    }

    /// <summary>One step of Gauss-Jordan inversion in place.</summary>
    [MethodImpl(Jit.Inline)]
    private void Eliminate(int user, double reciprocal)
    {
        this[user, user] = 1;
        for (int column = 0; column < users; column++)
            this[user, column] *= reciprocal;
        for (int row = 0; row < users; row++)
        {
            if (row == user)
                continue;
            Complex factor = this[row, user];
            this[row, user] = 0;
            for (int column = 0; column < users; column++)
                this[row, column] -= factor * this[user, column];
        }
    }
}
