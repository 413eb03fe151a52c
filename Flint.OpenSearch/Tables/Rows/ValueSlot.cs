using System.Text.Json;

namespace Flint.OpenSearch.Tables.Rows;

/// <summary>
/// Collects what a document holds at one path, as OpenSearch sees it: <c>{"a": {"b": 1}}</c>, <c>{"a.b": 1}</c> and
/// <c>{"a": [{"b": 1}]}</c> all give <c>a.b</c> a value. Slots form a tree of the wanted paths, and are used again and again.
/// </summary>
internal sealed class ValueSlot
{
    private readonly Dictionary<string, ValueSlot> _children = [];
    private readonly List<JsonElement> _values = [];
    private Dictionary<string, JsonElement>? _dotted;

    public bool KeepsValues { get; set; }

    /// <summary>As they were written. What dotted keys put below this path comes as one more object.</summary>
    public IReadOnlyList<JsonElement> Values =>
        _dotted is null ? _values : [.. _values, JsonSerializer.SerializeToElement(_dotted)];

    /// <summary>How many objects stand here.</summary>
    public int Objects { get; private set; }

    public bool HasDottedKeys { get; private set; }

    public bool HasScalar { get; private set; }

    /// <summary>The slot of a dotted path below this one. The empty path is this one.</summary>
    public ValueSlot At(string path) => path.Split('.', StringSplitOptions.RemoveEmptyEntries).Aggregate(
        this, (slot, name) => slot._children.TryGetValue(name, out var child) ? child : slot._children[name] = new ValueSlot());

    /// <summary>Forgets the last value, and takes this one apart.</summary>
    public void Load(JsonElement value)
    {
        Clear();
        Add(value);
    }

    private void Clear()
    {
        _values.Clear();
        (_dotted, Objects, HasDottedKeys, HasScalar) = (null, 0, false, false);
        foreach (var child in _children.Values)
        {
            child.Clear();
        }
    }

    private void Add(JsonElement value)
    {
        if (KeepsValues && value.ValueKind != JsonValueKind.Null)
        {
            _values.Add(value);
        }

        if (_children.Count > 0)
        {
            Enter(value);
        }
    }

    private void Enter(JsonElement value)
    {
        switch (value.ValueKind)
        {
            case JsonValueKind.Object:
                Objects++;
                foreach (var property in value.EnumerateObject())
                {
                    Place(property.Name, property.Value);
                }

                break;
            case JsonValueKind.Array:
                foreach (var element in value.EnumerateArray())
                {
                    Enter(element);
                }

                break;
            case not (JsonValueKind.Null or JsonValueKind.Undefined):
                HasScalar = true;
                break;
        }
    }

    private void Place(string key, JsonElement value)
    {
        if (_children.TryGetValue(key, out var child))
        {
            child.Add(value);
        }
        else if (key.IndexOf('.') is > 0 and var dot && _children.TryGetValue(key[..dot], out child))
        {
            var rest = key[(dot + 1)..];
            child.HasDottedKeys = true;
            child.Place(rest, value);
            if (child.KeepsValues)
            {
                (child._dotted ??= [])[rest] = value;
            }
        }
    }
}
