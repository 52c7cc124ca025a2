using System.Runtime.CompilerServices;
using Nocsi.Cli;

// Ahead of time this test is a constant, so the other commands are left out of the compiled program.
if (!RuntimeFeature.IsDynamicCodeSupported)
{
    CompiledTool.CleanUpAfterRuntime();
    return Tool.RunAsProcess(CompiledTool.Commands(), args);
}

CompiledTool.HandOver(args);
return Tool.RunAsProcess(Tool.Commands(), args);
