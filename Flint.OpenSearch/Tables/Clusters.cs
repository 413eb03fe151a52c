using System.Text.Json;
using Amazon.Runtime;
using Flint.OpenSearch.Bulk;
using Flint.OpenSearch.Client;
using Flint.OpenSearch.Tables.Options;

namespace Flint.OpenSearch.Tables;

/// <summary>Gives the client that a table's or a catalog's options ask for. Equal options share one.</summary>
/// <param name="service">The service's own client, for options that say nothing about the connection.</param>
/// <param name="credentials">For signing, in place of AWS's default chain.</param>
internal sealed class Clusters(OpenSearchClient service, AWSCredentials? credentials = null) : IDisposable
{
    private const int MostClients = 256;

    private readonly Dictionary<string, OpenSearchClient> _clients = [];

    /// <summary>Sends nothing. The client stays this object's to dispose.</summary>
    public OpenSearchClient ClientFor(TableOptions options)
    {
        var layers = options.Layers.Select(ConnectionSettings).Where(settings => settings.Length > 0).ToList();
        if (layers.Count == 0)
        {
            return service;
        }

        var identity = JsonSerializer.Serialize(layers);
        lock (_clients)
        {
            if (!_clients.TryGetValue(identity, out var client))
            {
                // Clients that are let go may still be in use. Their connections close once idle.
                if (_clients.Count >= MostClients)
                {
                    _clients.Clear();
                }

                _clients[identity] = client = Open(ConnectionOptions.Read(options, service.Options));
            }

            return client;
        }
    }

    public void Dispose()
    {
        lock (_clients)
        {
            foreach (var client in _clients.Values)
            {
                client.Dispose();
            }
        }
    }

    private OpenSearchClient Open(OpenSearchOptions connection) => new(connection, credentials)
    {
        Measurements = service.Measurements,
        BeforeChange = service.BeforeChange,
        Lanes = connection.Address == service.Address ? service.Lanes : new BulkLanes(connection.RateLimit, TimeProvider.System),
    };

    private static string[] ConnectionSettings(TableOptions layer) =>
    [
        .. layer.Keys.Where(key => OptionKeys.IsIdentity(key) || OptionKeys.IsIn(key, OptionKeys.Transport))
            .Order(StringComparer.Ordinal)
            .Select(key => $"{layer.IsConfigured} {layer.IsRemote} {key}={layer.Text(key)}"),
    ];
}
