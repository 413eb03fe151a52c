using System.Text;
using System.Text.Json;
using Flint.LocalStore.Http;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Documents;

/// <summary>Cuts a bulk body into operations. A fault in any action line refuses them all.</summary>
internal sealed class BulkParser(StoreRequest request)
{
    private readonly string _index = request.Index ?? "";
    private readonly string? _routing = request.Parameter("routing");
    private readonly string? _pipeline = request.Parameter("pipeline");
    private readonly bool _requiresAlias = request.Flag("require_alias") ?? false;
    private ReadOnlyMemory<byte> _rest = request.RequiredBody();
    private int _line;

    public List<WriteOperation> Parse()
    {
        if (_rest.Span[^1] != '\n')
        {
            throw StoreException.IllegalArgument("The bulk request must be terminated by a newline [\\n]");
        }

        var operations = new List<WriteOperation>();
        while (!_rest.IsEmpty)
        {
            var line = NextLine().Span.Trim(" \t\r"u8);
            if (line.IsEmpty)
            {
                continue;
            }

            // As in OpenSearch, a last action that lacks its document is dropped.
            var operation = ParseAction(line);
            if (operation.Kind == WriteKind.Delete || !_rest.IsEmpty)
            {
                operations.Add(operation.Complete(operation.Kind == WriteKind.Delete ? default : NextLine()));
            }
        }

        return operations.Count > 0 ? operations : throw StoreException.Validation("no requests added");
    }

    private static bool IsCutShort(ReadOnlySpan<byte> line)
    {
        try
        {
            var reader = new Utf8JsonReader(line, isFinalBlock: false, default);
            return !reader.Read() || !reader.TrySkip();
        }
        catch (JsonException)
        {
            return false;
        }
    }

    private static string? ReadText(ref Utf8JsonReader reader)
    {
        reader.Read();
        return reader.TokenType is JsonTokenType.Number or JsonTokenType.True or JsonTokenType.False
            ? Encoding.UTF8.GetString(reader.ValueSpan)
            : reader.GetString();
    }

    private static long ReadInteger(ref Utf8JsonReader reader)
    {
        var text = ReadText(ref reader);
        return long.TryParse(text, out var number)
            ? number
            : throw new StoreException(400, "input_coercion_exception", $"[{text}] is not a whole number in the range of a long");
    }

    private ReadOnlyMemory<byte> NextLine()
    {
        var line = _rest[.._rest.Span.IndexOf((byte)'\n')];
        _rest = _rest[(line.Length + 1)..];
        _line++;
        return line;
    }

    private WriteOperation ParseAction(ReadOnlySpan<byte> line)
    {
        try
        {
            var reader = new Utf8JsonReader(line);
            Expect(ref reader, JsonTokenType.StartObject);
            Expect(ref reader, JsonTokenType.PropertyName);
            var operation = new WriteOperation(ParseKind(reader.GetString()))
            {
                Index = _index,
                Routing = _routing,
                Pipeline = _pipeline,
                RequiresAlias = _requiresAlias,
            };
            Expect(ref reader, JsonTokenType.StartObject);
            while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
            {
                ReadParameter(ref reader, operation);
            }

            Expect(ref reader, JsonTokenType.EndObject);
            return operation;
        }
        catch (JsonException fault)
        {
            var type = IsCutShort(line) ? "json_e_o_f_exception" : "json_parse_exception";
            throw new StoreException(400, type, $"Action/metadata line [{_line}] is not JSON: {fault.Message}");
        }
        catch (InvalidOperationException fault)
        {
            throw Malformed(fault.Message);
        }
    }

    private WriteKind ParseKind(string? action) => action switch
    {
        "index" => WriteKind.Index,
        "create" => WriteKind.Create,
        "update" => WriteKind.Update,
        "delete" => WriteKind.Delete,
        _ => throw Malformed($"expected one of [create, delete, index, update] but found [{action}]"),
    };

    private void ReadParameter(ref Utf8JsonReader reader, WriteOperation operation)
    {
        switch (reader.GetString())
        {
            case "_id":
                operation.Id = ReadText(ref reader);
                break;
            case "_index":
                operation.Index = ReadText(ref reader) ?? _index;
                break;
            case "version":
                operation.Version = ReadInteger(ref reader);
                break;
            case "version_type":
                operation.VersionType = WriteOperation.ParseVersionType(ReadText(ref reader));
                break;
            case "routing":
                operation.Routing = ReadText(ref reader);
                break;
            case "pipeline":
                operation.Pipeline = ReadText(ref reader);
                break;
            case "require_alias":
                operation.RequiresAlias = JsonShapes.ParseFlag(ReadText(ref reader) ?? "", "require_alias");
                break;
            case "if_seq_no":
                operation.IfSequenceNumber = ReadInteger(ref reader);
                break;
            case "if_primary_term":
                operation.IfPrimaryTerm = ReadInteger(ref reader);
                break;
            case "retry_on_conflict":
                // An update runs alone on its shard, so it never meets the conflict that it would retry.
                ReadInteger(ref reader);
                break;
            case var unknown:
                throw StoreException.IllegalArgument($"Action/metadata line [{_line}] contains an unknown parameter [{unknown}]");
        }
    }

    private void Expect(ref Utf8JsonReader reader, JsonTokenType token)
    {
        if (!reader.Read() || reader.TokenType != token)
        {
            throw Malformed($"expected {token} but found [{reader.TokenType}]");
        }
    }

    private StoreException Malformed(string fault) =>
        StoreException.IllegalArgument($"Malformed action/metadata line [{_line}], {fault}");
}
