using System.Runtime.InteropServices;
using System.Text.Json;

namespace Flint.OpenSearch.Tables.Rows;

/// <summary>
/// A column needs a value as its document spells it, and the server may have changed it. To filter a source, OpenSearch parses it
/// and writes it anew, with every fraction as a double and the keys of every object in another order.
/// </summary>
internal sealed class RespelledValueException(string path) : Exception($"{path} can only be read exactly from a whole document.")
{
    public static void ThrowIfAny(IReadOnlyList<JsonElement> values, string path)
    {
        if (values.Any(MayBeRespelled))
        {
            throw new RespelledValueException(path);
        }
    }

    private static bool MayBeRespelled(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.Number => JsonMarshal.GetRawUtf8Value(value).ContainsAny(".eE"u8),
        JsonValueKind.Array => value.EnumerateArray().Any(MayBeRespelled),
        JsonValueKind.Object => value.GetPropertyCount() > 1 || value.EnumerateObject().Any(only => MayBeRespelled(only.Value)),
        _ => false,
    };
}
