using Flint.Checkpoint.Journal.Postgres;
using Flint.Sql.Errors;
using Flint.Streams;
using Flint.Streams.Cluster;
using static Flint.Host.Configuration.SettingValues;

namespace Flint.Host.Configuration;

/// <summary>Reads <c>flint.journal</c> and <c>flint.cluster</c>, and checks that the other settings suit a cluster.</summary>
internal static class ClusterSection
{
    public static FlintOptions Read(Section flint, FlintOptions service)
    {
        var section = flint["cluster"];
        var options = service with { Postgres = ReadJournal(flint["journal"]), Cluster = ReadCluster(section) };
        foreach (var mistake in ClusterRules.FindMistakes(options))
        {
            section.Report(mistake);
        }

        return options;
    }

    private static PostgresOptions? ReadJournal(Section journal)
    {
        var password = journal.Get("password", Text);
        if (password is not null && journal.Find("postgres") is null)
        {
            journal.Report("has a password and no database. Set flint.journal.postgres.");
        }

        return journal.Get("postgres", ConnectionString) is { } connection
            ? new PostgresOptions { ConnectionString = connection, Password = password }
            : null;
    }

    private static ClusterOptions? ReadCluster(Section cluster)
    {
        var defaults = new ClusterOptions();
        var options = new ClusterOptions
        {
            Host = cluster.Get("host", Name, defaults.Host),
            Port = cluster.Get("port", Whole(0, ushort.MaxValue), defaults.Port),
            BindHost = cluster.Get("bind-host", Name),
            Tls = ReadTls(cluster["tls"]),
            AllowUnauthenticated = cluster.Get("allow-unauthenticated", Switch, defaults.AllowUnauthenticated),
            FailureTimeout = cluster.Get("failure-timeout", Period, defaults.FailureTimeout),
        };
        return cluster.Get("enabled", Switch, cluster.IsWritten) ? options : null;
    }

    private static ClusterTlsOptions? ReadTls(Section tls)
    {
        var (certificate, authority) = (tls.Get("certificate", Location), tls.Get("ca-certificate", Location));
        var options = new ClusterTlsOptions
        {
            Certificate = certificate ?? "",
            Key = tls.Get("key", Location),
            CertificatePassword = tls.Get("certificate-password", Text),
            CaCertificate = authority ?? "",
            CaCertificatePassword = tls.Get("ca-certificate-password", Text),
        };
        if (tls.IsWritten && (certificate is null || authority is null))
        {
            tls.Report("needs both 'certificate', this node's own, and 'ca-certificate', the authority of all nodes.");
        }

        return tls.IsWritten ? options : null;
    }

    private static string ConnectionString(Setting setting)
    {
        try
        {
            PostgresDatabase.Check(Text(setting));
            return Text(setting);
        }
        catch (FlintException mistake) when (mistake is not ConfigurationException)
        {
            throw new ConfigurationException(setting.ValueAt, mistake.Message);
        }
    }
}
