using System.Runtime.InteropServices;
using System.Text.Json;

namespace Flint.LocalStore.Json;

internal enum Verdict
{
    Drop,

    /// <summary>Keep the value with everything in it.</summary>
    Keep,

    /// <summary>Keep the value, but judge its members one by one.</summary>
    Trim,

    /// <summary>Keep the value only if one of its members is kept.</summary>
    Search,
}

/// <summary>Cuts JSON down to the members that a judge of paths wants. What is kept is copied byte for byte.</summary>
internal sealed class JsonSelection
{
    private readonly Func<string[], Verdict> _judge;
    private readonly string[] _path;
    private readonly Verdict _verdict;
    private readonly Dictionary<string, JsonSelection> _members = [];

    public JsonSelection(Func<string[], Verdict> judge)
        : this(judge, [], Verdict.Search)
    {
    }

    private JsonSelection(Func<string[], Verdict> judge, string[] path, Verdict verdict)
    {
        _judge = judge;
        _path = path;
        _verdict = verdict;
    }

    public ReadOnlyMemory<byte> Apply(ReadOnlyMemory<byte> json)
    {
        using var document = JsonDocument.Parse(json, JsonText.Trusted);
        using var output = new MemoryStream();
        Write(document.RootElement, output);
        return output.GetBuffer().AsMemory(0, (int)output.Length);
    }

    private bool Write(JsonElement value, MemoryStream output)
    {
        if (_verdict == Verdict.Keep || value.ValueKind is not (JsonValueKind.Object or JsonValueKind.Array))
        {
            output.Write(JsonMarshal.GetRawUtf8Value(value));
            return _verdict != Verdict.Search;
        }

        var keptAny = value.ValueKind == JsonValueKind.Object ? WriteObject(value, output) : WriteArray(value, output);
        return keptAny || _verdict == Verdict.Trim;
    }

    private bool WriteObject(JsonElement value, MemoryStream output)
    {
        var keptAny = false;
        output.Write("{"u8);
        foreach (var property in value.EnumerateObject())
        {
            var member = Member(property.Name);
            if (member._verdict == Verdict.Drop)
            {
                continue;
            }

            var start = output.Length;
            output.Write(keptAny ? ",\""u8 : "\""u8);
            output.Write(JsonMarshal.GetRawUtf8PropertyName(property));
            output.Write("\":"u8);
            keptAny |= member.WriteOrUndo(property.Value, output, start);
        }

        output.Write("}"u8);
        return keptAny;
    }

    private bool WriteArray(JsonElement value, MemoryStream output)
    {
        var keptAny = false;
        output.Write("["u8);
        foreach (var element in value.EnumerateArray())
        {
            var start = output.Length;
            output.Write(keptAny ? ","u8 : []);
            keptAny |= WriteOrUndo(element, output, start);
        }

        output.Write("]"u8);
        return keptAny;
    }

    private bool WriteOrUndo(JsonElement value, MemoryStream output, long start)
    {
        var kept = Write(value, output);
        if (!kept)
        {
            output.SetLength(start);
        }

        return kept;
    }

    private JsonSelection Member(string name)
    {
        if (!_members.TryGetValue(name, out var member))
        {
            string[] path = [.. _path, name];
            member = new JsonSelection(_judge, path, _judge(path));
            _members.Add(name, member);
        }

        return member;
    }
}
