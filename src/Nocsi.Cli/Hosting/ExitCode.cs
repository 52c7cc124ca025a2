namespace Nocsi.Cli;

/// <summary>How a run ended. Users' scripts rely on these numbers.</summary>
internal enum ExitCode
{
    Done = 0,
    MachineFailure = 1,
    WrongInput = 2,
    Unproven = 3,
    Misfit = 4,
    Interrupted = 130,
}
