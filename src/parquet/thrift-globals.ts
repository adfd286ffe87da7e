// The generated Thrift model assigns each of its classes to a global that it never declared. In strict mode, which is
// what a bundle has, that fails unless the global exists. So these are made just before the model loads, and put back after.

const NAMES = `Statistics StringType UUIDType MapType ListType EnumType DateType NullType DecimalType MilliSeconds
  MicroSeconds TimeUnit TimestampType TimeType IntType JsonType BsonType LogicalType SchemaElement DataPageHeader
  IndexPageHeader DictionaryPageHeader DataPageHeaderV2 PageHeader KeyValue SortingColumn PageEncodingStats ColumnMetaData
  ColumnChunk RowGroup TypeDefinedOrder ColumnOrder PageLocation OffsetIndex ColumnIndex FileMetaData`.split(/\s+/);

const before = NAMES.map((name) => Object.getOwnPropertyDescriptor(globalThis, name));
for (const name of NAMES)
  Reflect.defineProperty(globalThis, name, { value: undefined, writable: true, configurable: true });

export function restoreGlobals(): void {
  for (const [i, descriptor] of before.entries()) {
    if (descriptor) Reflect.defineProperty(globalThis, NAMES[i], descriptor);
    else Reflect.deleteProperty(globalThis, NAMES[i]);
  }
}
