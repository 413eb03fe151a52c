using Flint.Host.Commands;
using Flint.Host.Hosting;

return await FlintCommandLine.RunAsync(args, Terminal.OfProcess());
