using Flint.Host.Commands;
using Flint.Host.Hosting;
using Flint.Streams.Runtime;

if (args is ["run" or "sql" or "demo", ..] && !args.Contains("--server"))
{
    WarmUp.Begin();
}

return await FlintCommandLine.RunAsync(args, Terminal.OfProcess());
