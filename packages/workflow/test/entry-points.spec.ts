/** Loads an entry point in an application that lacks some packages. */
function loadWithout(entry, missing) {
  jest.resetModules();
  for (const name of missing) {
    jest.doMock(name, () => {
      throw new Error(`${name} is not installed`);
    });
  }
  try {
    return require(entry);
  } finally {
    for (const name of missing) jest.dontMock(name);
  }
}

describe('entry points', () => {
  it('loads the main one without TypeORM and class-validator', () => {
    expect(loadWithout('@oncommit/workflow', ['typeorm', 'class-validator']).WorkflowEngine).toBeDefined();
    expect(() => loadWithout('@oncommit/workflow/typeorm', ['typeorm'])).toThrow('typeorm is not installed');
  });

  it("exports the outbox's own trigger", () => {
    expect(require('@oncommit/workflow').trigger('paid', 'id')).toEqual({ event: 'paid', path: 'id' });
    expect(require('@oncommit/workflow').trigger).toBe(require('@oncommit/outbox').trigger);
  });

  it('loads the machine without Nest and rxjs', () => {
    expect(
      loadWithout('@oncommit/workflow/machine', ['@nestjs/common', '@nestjs/core', 'rxjs']).createMachine,
    ).toBeDefined();
  });
});
