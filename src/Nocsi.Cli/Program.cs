using System.CommandLine;

return new RootCommand("Exact maximum-likelihood detection with no channel knowledge.").Parse(args).Invoke();
