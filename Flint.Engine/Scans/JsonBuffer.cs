using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Flint.Engine.Scans;

/// <summary>Holds one JSON value at a time, on its way into a <see cref="Message"/> or out of one.</summary>
internal sealed class JsonBuffer : IDisposable
{
    private readonly ArrayBufferWriter<byte> _bytes = new();
    private readonly Utf8JsonWriter _json;

    public JsonBuffer() => _json = new(_bytes, new() { Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping });

    public ReadOnlySpan<byte> Written
    {
        get
        {
            _json.Flush();
            return _bytes.WrittenSpan;
        }
    }

    public Utf8JsonWriter Restart()
    {
        _json.Reset();
        _bytes.ResetWrittenCount();
        return _json;
    }

    public void Dispose() => _json.Dispose();
}
