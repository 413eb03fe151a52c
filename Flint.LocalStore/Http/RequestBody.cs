using System.Buffers;
using System.IO.Compression;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Flint.LocalStore.Http;

/// <summary>A request's decompressed body, in a pooled buffer that is valid until disposal.</summary>
internal sealed class RequestBody : IDisposable
{
    private const int MaxBytes = 100 * 1024 * 1024;
    private const int InitialBytes = 4096;
    private static readonly Reply TooLarge = new(StatusCodes.Status413PayloadTooLarge, default);

    private byte[] _buffer = [];
    private int _length;

    public ReadOnlyMemory<byte> Bytes => _buffer.AsMemory(0, _length);

    /// <returns>The reply to a body that cannot be taken, or null.</returns>
    public async Task<Reply?> ReadAsync(HttpRequest request)
    {
        if (!request.HttpContext.Features.GetRequiredFeature<IHttpRequestBodyDetectionFeature>().CanHaveBody)
        {
            return null;
        }

        if (request.ContentLength > MaxBytes)
        {
            return TooLarge;
        }

        Grow(Math.Max((int)(request.ContentLength ?? 0) + 1, InitialBytes));
        await using var decompressed = Decompress(request);
        try
        {
            await FillAsync(decompressed ?? request.Body);
        }
        catch (InvalidDataException fault)
        {
            throw StoreException.IllegalArgument($"The body is not compressed as Content-Encoding says: {fault.Message}");
        }

        if (_length > MaxBytes)
        {
            return TooLarge;
        }

        return _length == 0 || IsJson(request.ContentType)
            ? null
            : Reply.PlainError(406, $"Content-Type header [{request.ContentType}] is not supported");
    }

    public void Dispose()
    {
        ArrayPool<byte>.Shared.Return(_buffer);
        _buffer = [];
    }

    private static bool IsJson(string? contentType) =>
        contentType?.Split(';')[0].Trim().ToLowerInvariant() is "application/json" or "application/x-ndjson";

    private static Stream? Decompress(HttpRequest request) => request.Headers.ContentEncoding.ToString().ToLowerInvariant() switch
    {
        "" or "identity" => null,
        "gzip" => new GZipStream(request.Body, CompressionMode.Decompress, leaveOpen: true),
        "deflate" => new ZLibStream(request.Body, CompressionMode.Decompress, leaveOpen: true),
        var other => throw StoreException.Unsupported($"the content encoding [{other}]"),
    };

    private async Task FillAsync(Stream body)
    {
        while (_length <= MaxBytes)
        {
            if (_length == _buffer.Length)
            {
                Grow(_length * 2);
            }

            var read = await body.ReadAsync(_buffer.AsMemory(_length));
            if (read == 0)
            {
                return;
            }

            _length += read;
        }
    }

    private void Grow(int capacity)
    {
        var larger = ArrayPool<byte>.Shared.Rent(capacity);
        Bytes.CopyTo(larger);
        ArrayPool<byte>.Shared.Return(_buffer);
        _buffer = larger;
    }
}
