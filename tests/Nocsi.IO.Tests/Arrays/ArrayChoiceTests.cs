using static Nocsi.IO.Tests.Samples;

namespace Nocsi.IO.Tests;

public sealed class ArrayChoiceTests
{
    [Fact]
    public void Received_wins_over_other_matrices_and_a_matrix_over_a_vector()
    {
        using ArrayFile named = ArrayFile.Open(Fixture("stored.npz")), unnamed = ArrayFile.Open(Fixture("deflated_fortran.npz"));

        Assert.Equal("received", named.ChooseSamples().Name);
        Assert.Equal("x", unnamed.ChooseSamples().Name);
        Assert.Equal("pilots", unnamed.Choose("pilots").Name);
    }

    [Fact]
    public void Doubt_gets_a_list_of_the_choices()
    {
        using ArrayFile file = ArrayFile.Open(Fixture("h5py.h5"));

        Refused(() => file.ChooseSamples(), "'rx.plain' (5 x 3 x 4, complex64)", "'rx.gzip'", "--variable");
        Refused(() => file.ChooseSamples("rx.plane"), "no numeric array named 'rx.plane'", "'rx.plain'");
        Refused(() => file.ChooseSamples("note"), "it is text");
        Refused(() => file.Choose("pilots"), "h5py.h5:NAME");
    }

    [Fact]
    public void A_name_may_follow_the_path_and_use_slashes()
    {
        using ArrayFile file = ArrayFile.Open(Fixture("h5py.h5") + ":/rx/gzip");

        Assert.Equal("rx.gzip", file.Choose("pilots").Name);
        Assert.Equal("rx.gzip", file.ChooseSamples().Name);
    }
}
