using Flint.Engine.Decoding;
using Flint.Engine.Formats.Values;
using Flint.Engine.Input;
using Flint.Engine.Results;
using static Flint.Engine.Formats.Json.JsonScanner;

namespace Flint.Engine.Formats.Json;

/// <summary>
/// Finds the objects on a line of a rarer shape: an array, several objects in a row, or JSON that is not standard.
/// </summary>
internal sealed unsafe class JsonLine(JsonDialect dialect) : IDisposable
{
    /// <summary>
    /// Stands for a line break within a record. Like one, it is a space between values and a fault in a string.
    /// </summary>
    public const byte FoldedLineBreak = (byte)'\t';

    private readonly Block _standardized = new();
    private readonly ByteBuffer _rewritten = new();

    /// <summary>The objects serve to infer columns, so a bare NaN must stay a number.</summary>
    public bool TypesOnly { get; init; }

    /// <summary>The objects of the last line, each of which is standard JSON.</summary>
    public List<Member> Objects { get; } = [];

    /// <summary>Rewrites a block so that line feeds, and nothing else, end its records. No byte moves.</summary>
    public static void Normalize(Span<byte> records, ReadOnlySpan<byte> terminator)
    {
        if (terminator is [(byte)'\n'])
        {
            return;
        }

        for (var end = records.IndexOf(terminator); end >= 0; end = records.IndexOf(terminator))
        {
            records[..end].Replace((byte)'\n', FoldedLineBreak);
            records.Slice(end, terminator.Length).Fill((byte)'\n');
            records = records[(end + terminator.Length)..];
        }

        records.Replace((byte)'\n', FoldedLineBreak);
    }

    /// <param name="end">The line feed that ends the line.</param>
    /// <returns>What is wrong with the line, or null.</returns>
    public string? Examine(byte* start, byte* end)
    {
        if (TryFindObjects(start, offsetsAreTrue: true))
        {
            return null;
        }

        var broken = BrokenAt;
        _standardized.Load(LenientJson.Standardize(ByteSearch.Between(start, end), dialect, _rewritten, TypesOnly));
        if (TryFindObjects(_standardized.Start, offsetsAreTrue: false))
        {
            return null;
        }

        Objects.Clear();
        return Explain(ByteSearch.Between(start, broken), ByteSearch.Between(broken, end).TrimEnd("\r\t "u8));
    }

    public void Dispose() => _standardized.Dispose();

    private static string Explain(ReadOnlySpan<byte> before, ReadOnlySpan<byte> rest)
    {
        if (rest.IsEmpty)
        {
            return "The JSON ends before it is complete. If records span several lines, set the option multiLine.";
        }

        if (rest[0] is (byte)'{' or (byte)'[' && before.Count((byte)'{') + before.Count((byte)'[') >= MaxDepth)
        {
            return $"The JSON is broken, or nested more than {MaxDepth} levels deep.";
        }

        if (rest is [(byte)'/', (byte)'/' or (byte)'*', ..])
        {
            return "JSON has no comments. To pass over them, set the option allowComments.";
        }

        return before.Trim("[ \t"u8).IsEmpty
            ? $"A JSON object was expected, not '{MisfitMessages.Excerpt(rest)}'."
            : $"The JSON is broken at byte {before.Length + 1} of the record, before '{MisfitMessages.Excerpt(rest)}'.";
    }

    // Joined files leave byte-order marks, crashes leave zeros, DOS left Ctrl-Z, and RFC 7464 starts records with 0x1E.
    private static byte* SkipFiller(byte* at)
    {
        while (true)
        {
            at = SkipSpace(at);
            if (*at is 0 or 0x1A or 0x1E)
            {
                at++;
            }
            else if (new ReadOnlySpan<byte>(at, 3).SequenceEqual(TextEncodings.Utf8Mark))
            {
                at += 3;
            }
            else
            {
                return at;
            }
        }
    }

    private bool TryFindObjects(byte* start, bool offsetsAreTrue)
    {
        Objects.Clear();
        for (var at = SkipFiller(start); *at != '\n'; at = SkipFiller(*at == ',' ? at + 1 : at))
        {
            if (*at == '[')
            {
                for (var more = Opens(ref at, ']', 0); more; more = Continues(ref at, ']'))
                {
                    at = TakeObject(at);
                }
            }
            else
            {
                at = TakeObject(at);
            }

            if (at is null)
            {
                return false;
            }

            at = SkipSpace(at);
        }

        return true;

        byte* TakeObject(byte* at)
        {
            var end = *at == '{' ? SkipValue(at, 0) : Broken(at);
            Objects.Add(new Member(at, end, offsetsAreTrue ? (int)(at - start) : Objects.Count));
            return end;
        }
    }

    /// <summary>An object, and an offset within its line that no other has.</summary>
    public readonly struct Member(byte* start, byte* end, int offset)
    {
        public byte* Start => start;

        public int Offset => offset;

        public ReadOnlySpan<byte> Text => ByteSearch.Between(start, end);
    }
}
