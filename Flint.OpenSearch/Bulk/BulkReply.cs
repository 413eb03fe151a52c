using System.Text.Json;
using Flint.OpenSearch.Client;

namespace Flint.OpenSearch.Bulk;

/// <summary>Finds the items that failed. HTTP 200 says only that the request was read.</summary>
internal static class BulkReply
{
    /// <summary>
    /// The failures, each with its place in the request. Throws unless exactly the items sent are accounted for.
    /// </summary>
    /// <param name="conflictsFail">False for external versions, where the write or a newer one is then there.</param>
    public static List<(int Place, ServerError Error)> Failures(Reply reply, int itemsSent, bool conflictsFail = false)
    {
        var failures = new List<(int, ServerError)>();
        var place = 0;
        try
        {
            var reader = new Utf8JsonReader(reply.Body);
            if (MoveToItems(ref reader))
            {
                for (; reader.Read() && reader.TokenType == JsonTokenType.StartObject; place++)
                {
                    if (ReadItem(ref reader, conflictsFail) is { } error)
                    {
                        failures.Add((place, error));
                    }
                }
            }
        }
        catch (Exception fault) when (fault is JsonException or InvalidOperationException or FormatException)
        {
            throw reply.Unexpected();
        }

        return place == itemsSent ? failures : throw reply.Unexpected();
    }

    private static bool MoveToItems(ref Utf8JsonReader reader)
    {
        reader.Read();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            if (reader.ValueTextEquals("items"u8))
            {
                return reader.Read() && reader.TokenType == JsonTokenType.StartArray;
            }

            reader.Skip();
        }

        return false;
    }

    /// <summary>Reads <c>{"index": {"status": 201}}</c>, and gives null if the write is in effect.</summary>
    private static ServerError? ReadItem(ref Utf8JsonReader reader, bool conflictsFail)
    {
        reader.Read();
        var isDelete = reader.ValueTextEquals("delete"u8);
        reader.Read();

        int? status = null;
        var errorReader = default(Utf8JsonReader);
        var hasError = false;
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            if (reader.ValueTextEquals("status"u8))
            {
                reader.Read();
                status = reader.GetInt32();
                continue;
            }

            if (reader.ValueTextEquals("error"u8))
            {
                errorReader = reader;
                hasError = true;
            }

            reader.Skip();
        }

        reader.Read();
        return status switch
        {
            null => throw new JsonException("An item has no status."),
            >= 200 and < 300 => null,
            409 when !conflictsFail => null,
            404 when isDelete && !hasError => null,
            _ when hasError => ServerError.From(status.Value, JsonElement.ParseValue(ref errorReader)),
            _ => new ServerError(status.Value, "", ""),
        };
    }
}
