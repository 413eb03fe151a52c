using System.CommandLine;
using Flint.Host.Configuration;
using Flint.Host.Hosting;
using Flint.OpenSearch.Snapshots.Repositories;
using Flint.Sql.Errors;
using Flint.Streams.Snapshots;

namespace Flint.Host.Commands.Snapshots;

/// <summary><c>flint snapshot</c>. Each subcommand prints one result: a location or an alias.</summary>
internal static class SnapshotCommand
{
    public static Command Define(SharedOptions shared, Terminal terminal) =>
        new("snapshot", "Build an index offline, as a snapshot that a live cluster restores.")
        {
            new SnapshotBuildCommand(shared, terminal),
            DefineJoin(shared, terminal),
            DefineRestore(shared, terminal),
        };

    public static Option<string> Text(string name, string placeholder, string description, bool required = false)
    {
        var option = new Option<string>(name) { HelpName = placeholder, Description = description, Required = required };
        option.Validators.Add(given =>
        {
            if (given.Tokens.Any(token => string.IsNullOrWhiteSpace(token.Value)))
            {
                given.AddError($"{name} is empty. Give it a value.");
            }
        });
        return option;
    }

    public static async Task UseAsync(
        HostConfiguration configuration, Terminal terminal, Func<SnapshotService, SnapshotLog, Task<string>> work,
        CancellationToken ct)
    {
        var log =
            new SnapshotLog(line => terminal.Error.WriteLine(Terminal.Printable(line)), warning => terminal.Warn([warning]));
        try
        {
            await new ServiceRunner(configuration, terminal).UseAsync(RunAsync, ct);
        }
        catch (FlintException misuse) when (misuse.Code == "INVALID_OPTION")
        {
            throw new ConfigurationException(misuse.Message);
        }

        async Task RunAsync(Node node) =>
            terminal.Output.WriteLine(await work(await node.OpenSnapshotsAsync(configuration.Declarations, ct), log));
    }

    /// <summary>A location that cannot be a repository is a mistake in the command line.</summary>
    public static IRepositoryFolder OpenArgument(this RepositoryLocations locations, string location)
    {
        try
        {
            return locations.Open(location);
        }
        catch (FlintException misuse) when (misuse.Kind == ErrorKind.Invalid)
        {
            throw new ConfigurationException(misuse.Message);
        }
    }

    private static Command DefineJoin(SharedOptions shared, Terminal terminal)
    {
        var into = Text("--into", "DIR", "The new repository: a folder or s3://bucket/prefix.", required: true);
        var parts = new Argument<string[]>("PART") { Description = "The parts' folders.", Arity = ArgumentArity.OneOrMore };
        parts.Validators.Add(given =>
        {
            foreach (var token in given.Tokens.Where(token => token.Value.StartsWith('-')))
            {
                given.AddError($"Unknown option '{token.Value}'. For a folder of that name, write ./{token.Value}.");
            }
        });
        var command = new Command("join", "Make one snapshot of parts that were built with --only-shards.") { into, parts };
        command.SetAction(async (parsed, _) =>
        {
            using var stop = terminal.ListenForStop();
            using var locations = new RepositoryLocations(shared.Load(parsed).Service.Sources.S3, Path.GetTempPath());
            var target = locations.OpenArgument(parsed.GetValue(into)!);
            var folders = parsed.GetValue(parts)!.Select(locations.OpenArgument).ToList();
            var whole = await SnapshotJoin.RunAsync(folders, target, stop.Token);
            terminal.Error.WriteLine(Terminal.Printable(
                $"The snapshot '{whole.Snapshot}' has {whole.Documents.Values.Sum()} documents in {whole.Shards} shards."));
            terminal.Output.WriteLine(target.Location);
            return ExitCode.Success;
        });
        return command;
    }

    private static Command DefineRestore(SharedOptions shared, Terminal terminal)
    {
        var repository = Text("--repository", "DIR", "A whole snapshot: a folder or s3://bucket/prefix.", required: true);
        var clusterPath = Text("--cluster-path", "DIR", "The repository as the cluster's nodes see it, if that differs.");
        var alias = Text("--alias", "NAME", "The alias to move. The default is the name of the snapshot's index.");
        var replicas = new NumberOption("--replicas", 0, 100, "The default is that of the index's settings, or 1.");
        var command = new Command("restore", "Restore a snapshot into the cluster at flint.opensearch.url, and move its alias.")
        {
            repository, clusterPath, alias, replicas,
        };
        command.SetAction(async (parsed, _) =>
        {
            using var stop = terminal.ListenForStop();
            var configuration = shared.Load(parsed);
            if (configuration.Service.OpenSearch.Url is null)
            {
                throw new ConfigurationException(
                    "The embedded store cannot restore snapshots. Set flint.opensearch.url to a cluster.");
            }

            using var locations = new RepositoryLocations(configuration.Service.Sources.S3, Path.GetTempPath());
            var request = new RestoreRequest(locations.OpenArgument(parsed.GetValue(repository)!))
            {
                ClusterPath = parsed.GetValue(clusterPath),
                Alias = parsed.GetValue(alias),
                Replicas = parsed.GetValue(replicas),
            };
            await UseAsync(
                configuration, terminal, (snapshots, log) => snapshots.RestoreAsync(request, log, stop.Token), stop.Token);
            return ExitCode.Success;
        });
        return command;
    }
}
