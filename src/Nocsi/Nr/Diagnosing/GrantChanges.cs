namespace Nocsi.Nr;

/// <summary>The keys in which two grants differ.</summary>
internal static class GrantChanges
{
    /// <summary>Each with its new value as a grant file has it, or with null if it is to be left out.</summary>
    public static (string Key, string? Value)[] Of(PuschGrant given, PuschGrant fitting)
    {
        Dictionary<string, object> before = given.Keys().ToDictionary(), after = fitting.Keys().ToDictionary();
        return
        [
            .. fitting.Keys().Where(each => !Equals(each.Value, before.GetValueOrDefault(each.Key)))
                .Select(each => (each.Key, PuschGrant.Text(each.Value))),
            .. given.Keys().Where(each => !after.ContainsKey(each.Key)).Select(each => (each.Key, (string?)null)),
        ];
    }
}
