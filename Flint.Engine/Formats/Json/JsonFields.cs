using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Text;
using Flint.Engine.Decoding;
using Flint.Engine.Input;

namespace Flint.Engine.Formats.Json;

/// <summary>A needed column with, if it is nested, what reading its parts takes.</summary>
internal sealed class JsonTarget
{
    public JsonTarget(ColumnWriter column)
    {
        Column = column;
        Children = [.. column.Children.Select(child => new JsonTarget(child))];
        Fields = column.Type is Sql.Types.StructType row
            ? new JsonFields(row.Fields.Select((field, index) => (field.Name, (JsonTarget?)Children[index])))
            : null;
    }

    public ColumnWriter Column { get; }

    public JsonTarget[] Children { get; }

    public JsonFields? Fields { get; }

    /// <summary>The hashes of the keys of the map that is being read.</summary>
    public HashSet<ulong> KeyHashes => field ??= [];
}

/// <summary>A key as it is spelled in a file, from its opening quote to its value, and the key that followed it last.</summary>
internal sealed unsafe class JsonKey
{
    private readonly byte[] _spelling;
    private readonly Vector128<byte> _start;
    private readonly Vector128<byte> _startMask;

    public JsonKey(ReadOnlySpan<byte> spelling)
    {
        _spelling = spelling.ToArray();
        Length = spelling.Length;
        Span<byte> start = stackalloc byte[Vector128<byte>.Count];
        spelling[..Math.Min(Length, start.Length)].CopyTo(start);
        _start = Vector128.Create<byte>(start);
        _startMask = Vector128.GreaterThan(_start, Vector128<byte>.Zero);
    }

    public int Length { get; }

    /// <summary>Null if the key's value is not needed.</summary>
    public JsonTarget? Target { get; set; }

    /// <summary>Whether the table has such a column, needed or not.</summary>
    public bool IsDeclared { get; set; }

    /// <summary>
    /// Whether it differs from its column's name in letter case or spaces, and so yields to a key that does not.
    /// </summary>
    public bool IsInexact { get; set; }

    public JsonKey? Next { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsAt(byte* at) => (Vector128.Load(at) & _startMask) == _start
        && (Length <= Vector128<byte>.Count || new ReadOnlySpan<byte>(at, Length).SequenceEqual(_spelling));

    public bool IsSpelled(ReadOnlySpan<byte> spelling) => spelling.SequenceEqual(_spelling);
}

/// <summary>
/// Finds the columns for an object's keys. Records nearly always repeat the order of their keys, so each key remembers
/// its successor, and one vector comparison usually replaces scanning, checking and looking up the next.
/// </summary>
internal sealed unsafe class JsonFields
{
    // Some files use ids as keys, and those must not pile up.
    private const int MostRememberedKeys = 4096;

    private readonly Dictionary<string, JsonTarget?> _exact = [];
    private readonly Dictionary<string, JsonTarget?> _ignoringCase = new(StringComparer.OrdinalIgnoreCase);
    private readonly Dictionary<ulong, JsonKey> _remembered = [];
    private readonly JsonKey _unremembered = new([]);
    private readonly JsonText _text = new();
    private char[] _name = new char[64];

    public JsonFields(IEnumerable<(string Name, JsonTarget? Target)> fields)
    {
        foreach (var (name, target) in fields)
        {
            _exact.TryAdd(name, target);
            _ignoringCase.TryAdd(name.Trim(), target);
        }
    }

    /// <summary>Stands before an object's first key.</summary>
    public JsonKey Opening { get; } = new([]);

    /// <summary>Identifies a key that was not the expected one.</summary>
    /// <param name="spelling">From the key's opening quote to its value.</param>
    public JsonKey Find(JsonKey previous, ReadOnlySpan<byte> spelling)
    {
        var hash = XxHash3.HashToUInt64(spelling);
        if (!_remembered.TryGetValue(hash, out var key) && _remembered.Count < MostRememberedKeys
            && spelling.Length < Block.Padding)
        {
            key = _remembered[hash] = Resolve(new JsonKey(spelling), spelling);
        }

        return key?.IsSpelled(spelling) == true ? previous.Next = key : Resolve(_unremembered, spelling);
    }

    private JsonKey Resolve(JsonKey key, ReadOnlySpan<byte> spelling)
    {
        var text = _text.Unescape(spelling[1..spelling.LastIndexOf((byte)'"')]);
        _name = text.Length > _name.Length ? new char[text.Length] : _name;
        ReadOnlySpan<char> name = System.Text.Unicode.Utf8.IsValid(text)
            ? _name.AsSpan(0, Encoding.UTF8.GetChars(text, _name))
            : TextEncodings.Decode(text);
        key.IsInexact = !_exact.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name, out var target);
        key.IsDeclared = !key.IsInexact
            || _ignoringCase.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(name.Trim(), out target);
        key.Target = target;
        return key;
    }
}
