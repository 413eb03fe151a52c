using System.Buffers;
using System.Buffers.Text;
using System.IO.Hashing;
using System.Text;

namespace Flint.Streams.Batches.Documents;

/// <summary>
/// Makes the ids of documents that have no <c>id_expression</c>. Stored indexes depend on each byte of them: a replay must
/// meet the documents that an earlier release wrote. A result is valid until the next call.
/// </summary>
internal sealed class DocumentIds
{
    private const int HashBytes = 16;

    private readonly ArrayBufferWriter<byte> _id = new();

    /// <summary>The part that all rows of one file or partition share.</summary>
    public static byte[] PrefixOf(string table, string incarnation) =>
        Base64Url.EncodeToUtf8(XxHash128.Hash(Encoding.UTF8.GetBytes($"{table}\n{incarnation}")));

    /// <param name="part">Tells apart the rows that one source row gives.</param>
    public ReadOnlySpan<byte> OfPosition(ReadOnlySpan<byte> prefix, long position, ReadOnlySpan<byte> part)
    {
        _id.ResetWrittenCount();
        _id.Write(prefix);
        AppendNumber(position);
        return WithPart(part);
    }

    /// <param name="key">A group's key, as JSON.</param>
    public ReadOnlySpan<byte> OfGroup(ReadOnlySpan<byte> key, ReadOnlySpan<byte> part)
    {
        _id.ResetWrittenCount();
        AppendHash(key);
        return WithPart(part);
    }

    /// <param name="copy">Tells equal documents apart.</param>
    public ReadOnlySpan<byte> OfContent(ReadOnlySpan<byte> document, long copy)
    {
        _id.ResetWrittenCount();
        AppendHash(document);
        AppendNumber(copy);
        return _id.WrittenSpan;
    }

    private ReadOnlySpan<byte> WithPart(ReadOnlySpan<byte> part)
    {
        if (!part.IsEmpty)
        {
            _id.Write("."u8);
            AppendHash(part);
        }

        return _id.WrittenSpan;
    }

    private void AppendNumber(long number)
    {
        var room = _id.GetSpan(21);
        room[0] = (byte)'.';
        Utf8Formatter.TryFormat(number, room[1..], out var digits);
        _id.Advance(1 + digits);
    }

    private void AppendHash(ReadOnlySpan<byte> content)
    {
        Span<byte> hash = stackalloc byte[HashBytes];
        XxHash128.Hash(content, hash);
        _id.Advance(Base64Url.EncodeToUtf8(hash, _id.GetSpan(Base64Url.GetEncodedLength(HashBytes))));
    }
}
