using Nocsi.Cli;

using var interruption = new Interruption();
return Tool.Run(args, Terminal.FromConsole(), interruption.Token);
