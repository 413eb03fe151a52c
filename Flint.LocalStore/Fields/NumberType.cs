using System.Text.Json;
using Flint.LocalStore.Json;

namespace Flint.LocalStore.Fields;

/// <param name="name">The mapping type.</param>
/// <param name="coerces">Whether a string counts as its number, and an empty one as null.</param>
internal abstract class NumberType(string name, bool coerces) : DataType(name)
{
    protected bool Coerces => coerces;

    public override void Index(string field, JsonElement value, List<IndexedValue> into)
    {
        if (value.ValueKind == JsonValueKind.String && !coerces)
        {
            throw new FormatException("a number was passed as a string");
        }

        if (value.ScalarText() is { Length: > 0 } text)
        {
            into.Add(new IndexedValue(field, ToTerm(text)));
        }
    }
}
