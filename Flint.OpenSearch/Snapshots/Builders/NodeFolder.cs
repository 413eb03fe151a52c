using System.Diagnostics;
using System.Net;
using Flint.Sql.Errors;

namespace Flint.OpenSearch.Snapshots.Builders;

/// <summary>A private node's configuration, data, logs and repositories. Nothing is written to the OpenSearch home.</summary>
internal sealed class NodeFolder(string home, string workDirectory)
{
    private static readonly string[] OptionsThatWriteElsewhere = ["gc.log", "HeapDumpPath", "ErrorFile"];

    public string Home { get; } = Path.GetFullPath(home);

    public string Root { get; } = Path.GetFullPath(Path.Combine(workDirectory, $"flint-builder-{Guid.NewGuid():N}"));

    public string Repositories => Path.Combine(Root, "repositories");

    /// <summary>Makes the folder, and gives the command that starts a node in it.</summary>
    public ProcessStartInfo Prepare(string heap)
    {
        var program = InHome("bin", OperatingSystem.IsWindows() ? "opensearch.bat" : "opensearch");
        var (logging, java) = (InHome("config", "log4j2.properties"), InHome("config", "jvm.options"));
        var config = Make("config");
        File.WriteAllText(Path.Combine(config, "opensearch.yml"), "");
        File.Copy(logging, Path.Combine(config, "log4j2.properties"));
        File.WriteAllLines(
            Path.Combine(config, "jvm.options"),
            File.ReadLines(java).Where(line => !OptionsThatWriteElsewhere.Any(line.Contains)));
        List<string> settings =
        [
            "discovery.type=single-node",
            "network.host=127.0.0.1",
            "http.port=0",
            "transport.port=0",
            "node.portsfile=true",
            $"path.data={Make("data")}",
            $"path.logs={Make("logs")}",
            $"path.repo={Make("repositories")}",
            $"cluster.max_shards_per_node={ShardRouting.MaxShards}",
        ];

        // Without the plugin, a node refuses its setting.
        if (Directory.Exists(Path.Combine(Home, "plugins", "opensearch-security")))
        {
            settings.Add("plugins.security.disabled=true");
        }

        return new ProcessStartInfo(program, settings.Select(setting => "-E" + setting))
        {
            WorkingDirectory = Root,
            Environment =
            {
                ["OPENSEARCH_HOME"] = Home,
                ["OPENSEARCH_PATH_CONF"] = config,
                ["OPENSEARCH_TMPDIR"] = Make("temp"),
                ["OPENSEARCH_JAVA_OPTS"] = $"-Xms{heap} -Xmx{heap}",
            },
        };
    }

    /// <summary>Null until the node has said on which port it listens.</summary>
    public Uri? FindUrl()
    {
        var ports = Path.Combine(Root, "logs", "http.ports");
        return File.Exists(ports) && IPEndPoint.TryParse(File.ReadLines(ports).FirstOrDefault() ?? "", out var bound)
            && bound.Port > 0
            ? new Uri($"http://127.0.0.1:{bound.Port}")
            : null;
    }

    public void Delete()
    {
        if (Directory.Exists(Root))
        {
            Directory.Delete(Root, recursive: true);
        }
    }

    private string Make(string name) => Directory.CreateDirectory(Path.Combine(Root, name)).FullName;

    private string InHome(string folder, string file) => Path.Combine(Home, folder, file) is var path && File.Exists(path)
        ? path
        : throw new FlintException(ErrorKind.NotFound, "OPENSEARCH_HOME_MISSING",
            $"'{Home}' is not an OpenSearch home: "
            + (Directory.Exists(Home) ? $"it has no {folder}/{file}. " : "it does not exist. ")
            + "Give the folder into which an OpenSearch archive was unpacked.");
}
