using static Flint.Host.Configuration.Compatibility.CompatibleKeys;
using static Flint.Host.Configuration.SettingValues;

namespace Flint.Host.Configuration.Compatibility;

/// <summary>The keys that only together give the address and credentials of OpenSearch.</summary>
internal sealed class ConnectionKeys(IReadOnlyList<Setting> settings, SettingsReader reader)
{
    private const string Host = DataSource + "host";
    private const string Port = DataSource + "port";
    private const string Scheme = DataSource + "scheme";
    private const string Auth = DataSource + "auth";
    private const string Username = DataSource + "auth.username";
    private const string Password = DataSource + "auth.password";
    private const string Nodes = Connector + "nodes";
    private const string NodesPort = Connector + "port";
    private const string PathPrefix = Connector + "nodes.path.prefix";
    private const string Tls = Connector + "net.ssl";

    public static readonly IReadOnlyList<string> All =
        [Host, Port, Scheme, Auth, Username, Password, Nodes, NodesPort, PathPrefix, Tls];

    /// <summary>False if the setting is not one of these keys.</summary>
    public bool Translate(Setting setting)
    {
        switch (PlainKey(setting))
        {
            case Host or Port or Scheme:
                var port = Get(Port, Whole(-1, ushort.MaxValue), 9200);
                var url = $"{Get(Scheme, OneOf("http", "https"), "http")}://{Get(Host, Name, "localhost")}";
                reader.Add(AsOurs(Find(Host) ?? setting, "opensearch.url", port == -1 ? url : $"{url}:{port}"));
                return true;
            case Nodes or NodesPort or PathPrefix or Tls:
                reader.Add(AsOurs(Find(Nodes) ?? setting, "opensearch.url", ConnectorUrl()));
                if (setting == Find(Nodes) && List(setting).Count > 1)
                {
                    reader.Warn(setting, "names several nodes, and only the first is used. Put a load balancer before them.");
                }

                return true;
            case Auth:
                TranslateAuth(setting);
                return true;
            case Username or Password:
                if (Get(Auth, Text, "noauth") != "basic")
                {
                    reader.Warn(setting, $"has no effect unless {Auth} is basic.");
                }

                return true;
            default:
                return false;
        }
    }

    private void TranslateAuth(Setting setting)
    {
        if (Text(setting) == "basic")
        {
            reader.Add(AsOurs(setting, "opensearch.username", Get(Username, Text, "flint")));
            reader.Add(AsOurs(setting, "opensearch.password", Get(Password, Text, "flint")));
        }
        else if (setting.Text != "noauth")
        {
            var reason = setting.Text == "sigv4" ? IgnoredKeys.NoSigning : "it is not one of noauth, basic and sigv4.";
            reader.Warn(setting, $"has no effect: {reason}");
        }
    }

    private string ConnectorUrl()
    {
        var node = Get(Nodes, List, []) is [var first, ..] ? first.TrimEnd('/') : "localhost";
        var (scheme, authority) = node.Split("://", 2) is [var given, var rest]
            ? (given, rest)
            : (Get(Tls, Switch, false) ? "https" : "http", node);
        var hasPort = authority.LastIndexOf(':') > authority.LastIndexOf(']');
        var port = hasPort ? "" : $":{Get(NodesPort, Whole(1, ushort.MaxValue), 9200)}";
        return $"{scheme}://{authority}{port}/{Get(PathPrefix, Text, "").Trim('/')}";
    }

    private Setting? Find(string key) => settings.LastOrDefault(setting => !setting.IsEmptySection && PlainKey(setting) == key);

    private T Get<T>(string key, Func<Setting, T> read, T absent) => Find(key) is { } setting ? read(setting) : absent;
}
