namespace Flint.OpenSearch.Tables.Options;

/// <summary>Reads the options of a table or a catalog that turn on SigV4.</summary>
internal static class SigningOptions
{
    /// <summary>The class with which Flint on EMR assumes the role that <see cref="RoleVariable"/> names.</summary>
    public const string EmrRoleProvider = "com.amazonaws.emr.AssumeRoleAWSCredentialsProvider";

    public const string RoleVariable = "ASSUME_ROLE_CREDENTIALS_ROLE_ARN";

    /// <summary>Null if requests are not to be signed.</summary>
    /// <param name="inherited">What holds unless the layer says otherwise.</param>
    public static SigV4Options? Read(TableOptions layer, SigV4Options? inherited)
    {
        var auth = layer.Text("auth")?.ToLowerInvariant();
        if (!(layer.Flag("sigv4.enabled", "aws.sigv4.enabled") ?? (auth is null ? inherited is not null : auth == "sigv4")))
        {
            return null;
        }

        // A statement could otherwise make the service act as any role that trusts it.
        var hasKeys = layer.Text("sigv4.access-key", "sigv4.secret-key") is not null;
        if (!layer.IsConfigured && !hasKeys && layer.Text("sigv4.role-arn", "sigv4.sts-endpoint") is not null)
        {
            throw TableOptions.Invalid("A statement can name a role only beside keys of its own. "
                + "Give sigv4.access-key and sigv4.secret-key, or put the role in the configuration.");
        }

        var identity = !hasKeys ? inherited ?? new SigV4Options() : new SigV4Options
        {
            AccessKey = layer.Text("sigv4.access-key"),
            SecretKey = layer.Text("sigv4.secret-key"),
            SessionToken = layer.Text("sigv4.session-token"),
        };
        return identity with
        {
            Region = layer.Text("sigv4.region", "region", "aws.sigv4.region") ?? inherited?.Region,
            Service = ServiceOf(layer) ?? inherited?.Service,
            RoleArn = layer.Text("sigv4.role-arn") ?? EmrRoleOf(layer) ?? identity.RoleArn,
            ExternalId = layer.Text("sigv4.external-id") ?? identity.ExternalId,
            StsEndpoint = StsEndpointOf(layer) ?? identity.StsEndpoint,
        };
    }

    /// <summary>A signed request shows its session token, so a statement may not send the service's to just any host.</summary>
    /// <param name="isRemote">False for whoever runs the process, and so has those credentials anyway.</param>
    public static void CheckRecipients(OpenSearchOptions options, OpenSearchOptions service, bool isRemote)
    {
        if (options.Signing is { AccessKey: null }
            && options.FailoverUrls.Prepend(options.Url!).FirstOrDefault(url => !MayReceive(url)) is { } other)
        {
            throw TableOptions.Invalid($"A statement cannot have requests to {other.Host} signed with the service's credentials. "
                + (isRemote ? "Add" : "Use Amazon's https address, add")
                + " sigv4.access-key and sigv4.secret-key, or configure the catalog.");
        }

        bool MayReceive(Uri url) => isRemote
            ? service.Signing is not null && OpenSearchOptions.AddressOf(url) == service.Address
            : url.IsLoopback || IsAmazon(url);
    }

    private static bool IsAmazon(Uri url) => url.Scheme == "https" && url.Host.Split('.')
        is [.., "es" or "aoss", "amazonaws", "com"] or [.., "es", "amazonaws", "com", "cn"]
            or [.., "aos" or "aoss", _, "on", "aws"];

    private static string? ServiceOf(TableOptions layer)
    {
        string[] names = ["sigv4.service", "auth.servicename", "aws.sigv4.service.name"];
        return layer.Text(names) is var service and (null or SigV4Options.DomainService or SigV4Options.ServerlessService)
            ? service
            : throw layer.Refuse("es or aoss", names);
    }

    private static string? EmrRoleOf(TableOptions layer) => layer.Text("customAWSCredentialsProvider") != EmrRoleProvider
        ? null
        : Environment.GetEnvironmentVariable(RoleVariable) ?? throw TableOptions.Invalid(
            $"customAWSCredentialsProvider assumes a role, but none is named. Set the environment variable {RoleVariable}.");

    private static Uri? StsEndpointOf(TableOptions layer) => layer.Text("sigv4.sts-endpoint") switch
    {
        null => null,
        var text when Uri.TryCreate(text, UriKind.Absolute, out var url) && url.Scheme is "http" or "https" => url,
        _ => throw layer.Refuse("an address such as https://sts.eu-west-1.amazonaws.com", "sigv4.sts-endpoint"),
    };
}
