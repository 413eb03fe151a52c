using static Flint.Host.Configuration.Compatibility.CompatibleKeys;
using static Flint.Host.Configuration.SettingValues;
using static Flint.OpenSearch.Tables.Options.SigningOptions;

namespace Flint.Host.Configuration.Compatibility;

/// <summary>The keys that only together give the address and credentials of OpenSearch.</summary>
internal sealed class ConnectionKeys(IReadOnlyList<Setting> settings, SettingsReader reader, Func<string, string?> environment)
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
    private const string Signed = Connector + "aws.sigv4.enabled";
    private const string Provider = DataSource + "customAWSCredentialsProvider";

    public static readonly IReadOnlyList<string> All =
        [Host, Port, Scheme, Auth, Username, Password, Provider, Nodes, NodesPort, PathPrefix, Tls, Signed];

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
                var nodes = Get(Nodes, List, []).DefaultIfEmpty("localhost").Select(ConnectorUrl);
                reader.Add(AsOurs(Find(Nodes) ?? setting, "opensearch.url") with { Text = null, Items = [.. nodes] });
                return true;
            case Signed:
                TranslateSigning(setting, Switch(setting), "us-east-1", Connector + "aws.sigv4.region");
                return true;
            case Provider:
                TranslateProvider(setting);
                return true;
            case var _ when GivesRole(setting) && Get(Provider, Text, "") == EmrRoleProvider:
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
        else if (setting.Text == "sigv4")
        {
            TranslateSigning(setting, enabled: true, "us-west-2", DataSource + "region");
        }
        else if (setting.Text != "noauth")
        {
            reader.Warn(setting, "has no effect: it is not one of noauth, basic and sigv4.");
        }
    }

    private void TranslateSigning(Setting setting, bool enabled, string defaultRegion, string regionKey)
    {
        reader.Add(AsOurs(setting, "opensearch.sigv4.enabled", $"{enabled}"));
        if (enabled && Find(regionKey) is null && Find("flint.opensearch.sigv4.region") is null)
        {
            reader.Add(AsOurs(setting, "opensearch.sigv4.region", defaultRegion));
        }
    }

    private void TranslateProvider(Setting setting)
    {
        if (Text(setting) == EmrRoleProvider)
        {
            var role = settings.LastOrDefault(GivesRole)?.Text ?? environment(RoleVariable)
                ?? throw setting.Wrong($"assumes a role, but none is named. Set the environment variable {RoleVariable}.");
            reader.Add(AsOurs(setting, "opensearch.sigv4.role-arn", role));
        }
        else if (setting.Text != "")
        {
            reader.Warn(setting, "has no effect: Java classes cannot be loaded, so AWS's default chain gives the credentials.");
        }
    }

    // On EMR the variable is set through keys such as spark.emr-serverless.driverEnv.NAME and spark.executorEnv.NAME.
    private static bool GivesRole(Setting setting) => setting.Key.Split('.') is ["spark", .., RoleVariable];

    private string ConnectorUrl(string written)
    {
        var node = written.TrimEnd('/');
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
