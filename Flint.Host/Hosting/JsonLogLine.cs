using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Flint.Host.Hosting;

/// <summary>An event as one line of JSON, for programs that collect logs.</summary>
internal static class JsonLogLine
{
    /// <param name="fields">Each stands beside the message, unless it is null or its name is taken.</param>
    public static string Of(string level, string message, IEnumerable<KeyValuePair<string, object?>>? fields = null)
    {
        var line = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(line, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
        {
            json.WriteStartObject();
            json.WriteString("time", DateTime.UtcNow.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", CultureInfo.InvariantCulture));
            json.WriteString("level", level);
            json.WriteString("message", message);

            HashSet<string> taken = ["time", "level", "message", "{OriginalFormat}"];
            foreach (var (key, value) in fields ?? [])
            {
                var name = JsonNamingPolicy.CamelCase.ConvertName(key);
                if (value is not null && taken.Add(name))
                {
                    WriteField(json, name, value);
                }
            }

            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(line.WrittenSpan);
    }

    private static void WriteField(Utf8JsonWriter json, string name, object value)
    {
        if (value is int or long)
        {
            json.WriteNumber(name, Convert.ToInt64(value, CultureInfo.InvariantCulture));
        }
        else
        {
            json.WriteString(name, Convert.ToString(value, CultureInfo.InvariantCulture));
        }
    }
}
