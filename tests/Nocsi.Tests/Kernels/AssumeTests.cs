using System.Diagnostics;
using Nocsi.Kernels;

namespace Nocsi.Tests.Kernels;

public sealed class AssumeTests
{
    [Fact]
    public void A_debug_build_checks_what_the_pointer_code_assumes_and_a_release_build_does_not()
    {
        Exception? pastTheEnd = Record.Exception(() => new SplitMatrix(rows: 4, columns: 2).Column(2));
#if DEBUG
        Assert.IsType<UnreachableException>(pastTheEnd);
#else
        Assert.IsNotType<UnreachableException>(pastTheEnd);
#endif
    }

    [Fact]
    public void A_matrix_that_no_shift_can_factor_throws_and_does_not_hang()
    {
        var matrix = new SplitMatrix(rows: 1, columns: 3) { [0, 0] = double.NaN };
        Assert.Throws<UnreachableException>(
            () => LinearAlgebra<Simd128<double>>.FactorAbove(0, 0, trace: 1, matrix, new SplitMatrix(1, 1), matrix.Column(2)));
    }
}
