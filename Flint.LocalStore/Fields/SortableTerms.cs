using System.Globalization;
using Lucene.Net.Util;

namespace Flint.LocalStore.Fields;

/// <summary>Numbers as terms whose order is that of the numbers, so that one kind of range query serves every type.</summary>
internal static class SortableTerms
{
    public static string Of(long value) => (value ^ long.MinValue).ToString("x16");

    public static string Of(double value) => Of(NumericUtils.DoubleToSortableInt64(value));

    public static long ToInt64(string term) => long.Parse(term, NumberStyles.AllowHexSpecifier) ^ long.MinValue;

    public static double ToDouble(string term) => NumericUtils.SortableInt64ToDouble(ToInt64(term));
}
