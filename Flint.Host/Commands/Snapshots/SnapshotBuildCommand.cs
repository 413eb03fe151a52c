using System.CommandLine;
using Flint.Host.Configuration;
using Flint.Host.Hosting;
using Flint.OpenSearch.Snapshots;
using Flint.OpenSearch.Snapshots.Builders;
using Flint.Streams.Snapshots;
using static Flint.Host.Commands.Snapshots.SnapshotCommand;

namespace Flint.Host.Commands.Snapshots;

/// <summary><c>flint snapshot build</c></summary>
internal sealed class SnapshotBuildCommand : Command
{
    private readonly Option<string> _query = Text("--query", "SQL", "A query, or the CREATE statement of a Flint index.");
    private readonly Option<string> _flintIndex = Text("--flint-index", "NAME", "An index of the catalog or the configuration.");
    private readonly Option<string> _database = Text("--database", "NAME", "The database for short names in --query.");
    private readonly Option<string> _repository =
        Text("--repository", "DIR", "A new folder or s3://bucket/prefix.", required: true);
    private readonly Option<string> _index = Text("--index", "NAME", "The index's name in the snapshot. A query needs it.");
    private readonly Option<string> _snapshot = Text("--snapshot", "NAME", "The snapshot's name. The default is 'snapshot'.");
    private readonly Option<string> _settings = Text("--settings", "JSON", "The settings of a query's index.");
    private readonly Option<string> _mappings = Text("--mappings", "JSON", "Changes to the mappings of a query's index.");
    private readonly Option<string> _onlyShards =
        Text("--only-shards", "LIST", "Build one part, such as 0,2-4, and do not join.");
    private readonly Option<string> _plan =
        Text("--plan", "DIR", "Where the pinned input is kept. The default is in the repository.");
    private readonly Option<string> _home = Text("--opensearch-home", "DIR", "Start a private builder from this distribution.");
    private readonly Option<string> _heap = Text("--heap", "SIZE", "The private builder's heap. The default is 2g.");
    private readonly Option<string> _workDirectory = Text("--work-dir", "DIR", "For the private builder's data and for uploads.");
    private readonly Option<string> _builderFolder =
        Text("--builder-folder", "DIR", "A folder that Flint shares with the builders.");
    private readonly Option<string> _builderPath =
        Text("--builder-path", "DIR", "That folder as the builders see it, if it differs.");
    private readonly Option<string[]> _builders =
        new("--builder") { HelpName = "URL", Description = "A private node of your own. Can be repeated." };

    private readonly NumberOption _shards = new("--shards", 1, ShardRouting.MaxShards, "The index's shards.") { Required = true };
    private readonly NumberOption _shardsPerPart =
        new("--shards-per-part", 1, ShardRouting.MaxShards, "Shards that are built together. The default makes up to 8 parts.");

    public SnapshotBuildCommand(SharedOptions shared, Terminal terminal)
        : base("build", "Build a snapshot, or a part of one, from a query or a Flint index's definition.")
    {
        Option[] options =
        [
            _query, _flintIndex, _database, _repository, _shards, _index, _snapshot, _settings, _mappings, _onlyShards,
            _shardsPerPart, _plan, _home, _heap, _workDirectory, _builders, _builderFolder, _builderPath,
        ];
        Array.ForEach(options, Add);
        SetAction(async (parsed, _) =>
        {
            using var stop = terminal.ListenForStop();
            var configuration = shared.Load(parsed);
            using var locations = new RepositoryLocations(configuration.Service.Sources.S3, WorkDirectory(parsed));
            var request = Read(parsed, locations);
            if (request.Builders.Any(builder => builder.Url == configuration.Service.OpenSearch.Url))
            {
                throw new ConfigurationException("--builder is the live cluster of flint.opensearch.url. Give a private node.");
            }

            await UseAsync(
                configuration, terminal, (snapshots, log) => snapshots.BuildAsync(request, log, stop.Token), stop.Token);
            return ExitCode.Success;
        });
    }

    private BuildRequest Read(ParseResult parsed, RepositoryLocations locations)
    {
        RequireOneOf(parsed, _query, _flintIndex);
        RequireOneOf(parsed, _home, _builders);
        var shards = parsed.GetValue(_shards)!.Value;
        var defaults = new BuildRequest(locations.OpenArgument(parsed.GetValue(_repository)!), shards);
        return defaults with
        {
            Sql = parsed.GetValue(_query),
            FlintIndex = parsed.GetValue(_flintIndex),
            Database = parsed.GetValue(_database),
            Index = parsed.GetValue(_index),
            Snapshot = parsed.GetValue(_snapshot) ?? defaults.Snapshot,
            Settings = parsed.GetValue(_settings),
            Mappings = parsed.GetValue(_mappings),
            OnlyShards = parsed.GetValue(_onlyShards) is { } list ? ReadShards(list, shards) : null,
            ShardsPerPart = parsed.GetValue(_shardsPerPart),
            Plan = parsed.GetValue(_plan) is { } plan ? locations.OpenArgument(plan) : null,
            Builders = [.. (parsed.GetValue(_builders) ?? []).Select(url => ReadBuilder(url, parsed)).Distinct()],
            OpenSearchHome = parsed.GetValue(_home),
            WorkDirectory = WorkDirectory(parsed),
            Heap = parsed.GetValue(_heap) is { } heap ? ReadHeap(heap) : defaults.Heap,
        };
    }

    private string WorkDirectory(ParseResult parsed) => parsed.GetValue(_workDirectory) ?? Path.GetTempPath();

    private BuilderAddress ReadBuilder(string url, ParseResult parsed)
    {
        var folder = parsed.GetValue(_builderFolder) is { Length: > 0 } given
            ? Path.GetFullPath(given)
            : throw new ConfigurationException(
                "--builder needs --builder-folder: a folder under its path.repo that Flint can read.");
        return Uri.TryCreate(url, UriKind.Absolute, out var address) && address.Scheme is "http" or "https"
            ? new BuilderAddress(address, folder, parsed.GetValue(_builderPath) ?? folder)
            : throw new ConfigurationException($"--builder must be an address such as http://127.0.0.1:9201, not '{url}'.");
    }

    private static IReadOnlyList<int> ReadShards(string list, int shards) => ShardList.Parse(list, shards)
        ?? throw new ConfigurationException($"--only-shards takes shards from 0 to {shards - 1}, such as 0,2-4, not '{list}'.");

    private static string ReadHeap(string size) => size is [_, .., 'm' or 'g' or 'M' or 'G'] && size[..^1].All(char.IsAsciiDigit)
        ? size
        : throw new ConfigurationException($"--heap must be a size such as 512m or 4g, not '{size}'.");

    private static void RequireOneOf(ParseResult parsed, Option first, Option second)
    {
        if (parsed.GetResult(first) is null == parsed.GetResult(second) is null)
        {
            throw new ConfigurationException($"Give either {first.Name} or {second.Name}.");
        }
    }
}
